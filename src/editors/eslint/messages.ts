import type { Finding, Notice } from '../../results.js';
import type { LocalFindings } from '../../run/resident/local-findings.js';
import type { Fix, Message } from './types.js';

/** The messages about a file, each with its rule. That it could not be analysed belongs to none. */
export function messagesOf({ text, notice, findings }: LocalFindings): [string | undefined, Message][] {
  if (notice?.kind === 'not-analysed') return [[undefined, noticeMessage(notice)]];
  return findings.map(({ finding, repaired }) => [
    finding.rule,
    { ...findingMessage(finding), ...(repaired !== undefined && repairOf(finding, fixFor(text, repaired))) },
  ]);
}

function noticeMessage({ message, line = 1 }: Notice): Message {
  return { message, loc: { start: { line, column: 0 }, end: { line, column: 0 } } };
}

function findingMessage({ message, repair, line, column, endLine, endColumn }: Finding): Message {
  const codemod = repair && repair !== 'fix' ? ` Repair: awaitful migrate ${repair}` : '';
  const loc = { start: { line, column: column - 1 }, end: { line: endLine, column: endColumn - 1 } };
  return { message: message + codemod, loc };
}

function repairOf({ safe, caveat }: Finding, edit: Fix): Partial<Message> {
  const fix = (): Fix => edit;
  return safe ? { fix } : { suggest: [{ desc: `Repair this, although ${caveat}.`, fix }] };
}

function fixFor(before: string, after: string): Fix {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { range: [head, before.length - tail], text: after.slice(head, after.length - tail) };
}
