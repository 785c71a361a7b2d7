import type { Finding, Notice } from '../../results.js';
import type { RuleChoice } from '../../rules/engine/levels.js';
import { fulfil, type TextChange, wishToRepair } from '../../run/resident/repairs.js';
import type { Session } from '../../run/resident/session.js';
import type { Fix, Message } from './types.js';

/** The messages about a file, each with its rule. The first rule that is on says if the file could not be analysed. */
export function messagesFor(session: Session, file: string, choice: RuleChoice): [string | undefined, Message][] {
  const result = session.resultOf(file, choice);
  if (!result) return [];
  if (result.notice?.kind === 'not-analysed') return [[choice.rules?.[0], noticeMessage(result.notice)]];
  return result.findings.map(finding => [
    finding.rule,
    { ...findingMessage(finding), ...repairOf(session, file, finding, choice) },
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

/** ESLint can change only the file at hand, so it gets the repairs that stay inside one function. */
function repairOf(session: Session, file: string, finding: Finding, choice: RuleChoice): Partial<Message> {
  if (finding.repair !== 'fix') return {};
  // ESLint wants every fix with its message, whether or not it will apply it, so this must be quick.
  const outcome = fulfil(session, file, wishToRepair(finding), { ...choice, verifiesEditedOnly: true });
  const [change, another] = 'changes' in outcome ? outcome.changes : [];
  if (change?.file !== file || another) return {};
  const fix = (): Fix => fixFor(change);
  return finding.safe ? { fix } : { suggest: [{ desc: `Repair this, although ${finding.caveat}.`, fix }] };
}

function fixFor({ before, after }: TextChange): Fix {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { range: [head, before.length - tail], text: after.slice(head, after.length - tail) };
}
