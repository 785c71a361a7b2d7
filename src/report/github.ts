import type { CheckResult, Finding, Notice } from '../results.js';
import { withRepositoryPaths } from './repository-paths.js';
import { safeCommandFor, isUnanalysed, labelOf, printable } from './text.js';

const escapeData = (text: string): string =>
  printable(text.replaceAll('%', '%25').replaceAll('\r', '%0D').replaceAll('\n', '%0A'));
const escapeProperty = (text: string): string => escapeData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

function annotation(level: string, properties: Record<string, string | number | undefined>, message: string): string {
  const list = Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  return `::${level} ${list.join(',')}::${escapeData(message)}\n`;
}

/** Workflow commands, which GitHub Actions shows as annotations. */
export function formatGithub(result: CheckResult): string {
  const { findings, notices } = withRepositoryPaths(result);
  return [...findings.map(annotateFinding), ...notices.map(annotateNotice)].join('');
}

function annotateFinding(finding: Finding): string {
  const { severity, file, line, column, endLine, endColumn, rule, message, related } = finding;
  // GitHub takes columns only within one line.
  const columns = endLine === line ? { col: column, endColumn } : {};
  const lines = [message, ...related.map(place => `${place.file}:${place.line}: ${place.message}`)];
  const command = safeCommandFor(finding);
  if (command) lines.push(`Repair: ${command}`);
  const properties = { file, line, endLine, ...columns, title: `awaitful ${rule}` };
  return annotation(labelOf(severity), properties, lines.join('\n'));
}

function annotateNotice(notice: Notice): string {
  const { file, line, message } = notice;
  return annotation(isUnanalysed(notice) ? 'error' : 'notice', { file, line, title: 'awaitful' }, message);
}
