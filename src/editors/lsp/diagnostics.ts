import { type Diagnostic, DiagnosticSeverity, type Position, Range } from 'vscode-languageserver/node';
import type { Finding, Location, Notice } from '../../results.js';
import { unresolvedNotice } from '../../run/blind-spots.js';
import type { FileResult } from '../../run/file-result.js';
import { rulePageOf } from '../rule-page.js';

export const SOURCE = 'awaitful';

/** `uriOf` takes a file as findings name it. */
export function diagnosticsOf(result: FileResult, uriOf: (shown: string) => string): Diagnostic[] {
  const unresolved = result.unresolved.length > 0 ? unresolvedNotice('', result.unresolved) : undefined;
  const notices = [result.notice, unresolved].flatMap(notice => (notice ? [noticeDiagnostic(notice)] : []));
  return [...result.findings.map(finding => findingDiagnostic(finding, uriOf)), ...notices];
}

export function findingDiagnostic(finding: Finding, uriOf: (shown: string) => string): Diagnostic {
  return {
    range: rangeOf(finding),
    severity: finding.severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    source: SOURCE,
    code: finding.rule,
    codeDescription: { href: rulePageOf(finding.rule) },
    message: finding.message,
    relatedInformation: finding.related.map(place => ({
      location: { uri: uriOf(place.file), range: Range.create(positionOf(place), positionOf(place)) },
      message: place.message,
    })),
  };
}

/** Half-typed code is the rule in an editor, so this is as quiet as a diagnostic can be. */
function noticeDiagnostic({ line = 1, message }: Notice): Diagnostic {
  return { range: Range.create(line - 1, 0, line - 1, 0), severity: DiagnosticSeverity.Hint, source: SOURCE, message };
}

/** For a failure that stops all checking, such as a broken config. */
export function failureDiagnostic(message: string): Diagnostic {
  return { range: Range.create(0, 0, 0, 0), severity: DiagnosticSeverity.Warning, source: SOURCE, message };
}

export function rangeOf(finding: Finding): Range {
  return Range.create(positionOf(finding), { line: finding.endLine - 1, character: finding.endColumn - 1 });
}

function positionOf({ line, column }: Location): Position {
  return { line: line - 1, character: column - 1 };
}
