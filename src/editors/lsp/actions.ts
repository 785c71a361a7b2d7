import { CodeAction, CodeActionKind, type Range } from 'vscode-languageserver/node';
import type { Finding } from '../../results.js';
import { UNUSED_SUPPRESSION } from '../../rules/index.js';
import { commentStyleAbove } from '../../run/resident/comments.js';
import { plainFunctionOn, type Wish, wishToRepair } from '../../run/resident/repairs.js';
import { findingDiagnostic } from './diagnostics.js';
import type { OpenFile } from './open-files.js';
import { suppressionEdit } from './text-edits.js';

const FIX_ALL = `${CodeActionKind.SourceFixAll}.awaitful`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, FIX_ALL];

/** The `data` of an action whose edit is worked out only when it is chosen, since verifying it takes time. */
export interface Order {
  readonly uri: string;
  /** Of the document, when the action was offered. */
  readonly version: number;
  readonly wish: Wish;
}

/** `only` limits the kinds, each of which includes those below it. */
export function actionsAt(open: OpenFile, range: Range, only: readonly string[] | undefined): CodeAction[] {
  const result = open.folder.resultOf(open.file);
  if (!result || result.notice?.kind === 'not-analysed') return [];
  const here = result.findings.filter(
    ({ line, endLine }) => line - 1 <= range.end.line && range.start.line <= endLine - 1,
  );
  const actions = [
    ...here.flatMap(finding => repairAction(open, finding)),
    ...here.flatMap(finding => suppressAction(open, finding)),
    ...makeAsyncAction(open, range),
    ...fixAllAction(open, result.findings),
  ];
  return actions.filter(({ kind }) => only?.some(wanted => `${kind}.`.startsWith(`${wanted}.`)) ?? true);
}

function ordered({ document: { uri, version } }: OpenFile, title: string, kind: string, wish: Wish): CodeAction {
  return { title, kind, data: { uri, version, wish } satisfies Order };
}

function repairAction(open: OpenFile, finding: Finding): CodeAction[] {
  const { rule, repair, safe = false, caveat } = finding;
  if (!repair) return [];
  const reach = repair === 'fix' ? '' : ', with its callers';
  const title = `Repair this ${rule}${reach}${safe ? '' : ` (unsafe: ${caveat})`}`;
  const diagnostics = [findingDiagnostic(finding, open.folder.uriOf)];
  return [{ ...ordered(open, title, CodeActionKind.QuickFix, wishToRepair(finding)), diagnostics, isPreferred: safe }];
}

function suppressAction({ folder, file, document }: OpenFile, finding: Finding): CodeAction[] {
  const style = finding.rule !== UNUSED_SUPPRESSION && commentStyleAbove(folder.session, file, finding.line);
  if (!style) return [];
  const edit = { changes: { [document.uri]: [suppressionEdit(document, finding, style === 'jsx')] } };
  const action = CodeAction.create(`Suppress ${finding.rule} on this line`, edit, CodeActionKind.QuickFix);
  return [{ ...action, diagnostics: [findingDiagnostic(finding, folder.uriOf)] }];
}

function makeAsyncAction(open: OpenFile, { start }: Range): CodeAction[] {
  const name = plainFunctionOn(open.folder.session, open.file, start.line + 1);
  if (name === undefined) return [];
  const title = `Make ${name} async, with all its callers`;
  return [ordered(open, title, CodeActionKind.RefactorRewrite, { kind: 'make-async', name })];
}

function fixAllAction(open: OpenFile, findings: readonly Finding[]): CodeAction[] {
  if (!findings.some(({ repair, safe }) => repair === 'fix' && safe)) return [];
  return [ordered(open, 'Make all safe awaitful repairs in this file', FIX_ALL, { kind: 'fix-all' })];
}
