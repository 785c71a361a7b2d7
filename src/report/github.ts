import type { CheckResult } from '../results.js';
import { commandFor, labelOf, printable } from './text.js';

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
export function formatGithub({ findings, notices }: CheckResult): string {
  return [
    ...findings.map(({ severity, file, line, column, endLine, endColumn, rule, message, related, repair }) =>
      annotation(
        labelOf(severity),
        // GitHub takes columns only within one line.
        {
          file,
          line,
          endLine,
          col: endLine === line ? column : undefined,
          endColumn: endLine === line ? endColumn : undefined,
          title: `awaitful ${rule}`,
        },
        [
          message,
          ...related.map(place => `${place.file}:${place.line}: ${place.message}`),
          ...(repair ? [`Repair: ${commandFor(repair)}`] : []),
        ].join('\n'),
      ),
    ),
    ...notices.map(({ kind, file, line, message }) =>
      annotation(kind === 'not-analysed' ? 'error' : 'notice', { file, line, title: 'awaitful' }, message),
    ),
  ].join('');
}
