import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { cancellableRouteOf } from '../../analysis/signals/cancellable.js';
import { signalsOf } from '../../analysis/signals/signals.js';
import { quote } from '../../analysis/syntax/expressions.js';
import {
  FUNCTION_KINDS,
  functionNameNode,
  type FunctionNode,
  hasModifier,
  holderOf,
  isAsync,
  isPrivateMember,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { isExported, usesOf } from '../../analysis/syntax/scope.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const missingSignal: Rule = {
  id: 'missing-signal',
  family: 'Cancellation',
  level: 'strict',
  summary: 'An exported async function that reaches cancellable I/O and offers no way to cancel.',
  why: 'Callers that no longer want the result cannot stop the work, nor put a deadline on it.',
  silentWhen: 'The function takes a signal, as a parameter or an option, or reaches nothing that accepts one.',
  repairs: '`migrate signals` adds an optional signal and threads it down.',
  wrong: `export async function load(url: string): Promise<Response> {
  return await fetch(url);
}`,
  right: `export async function load(url: string, signal?: AbortSignal): Promise<Response> {
  return await fetch(url, { signal });
}`,
  counterparts: { dotnet: ['MA0032'] },
  appliesTo: mentions('async'),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

function checkFunction(fn: FunctionNode, { facts, report }: RuleContext): void {
  if (!fn.body || !isAsync(fn)) return;
  if (!isOffered(fn)) return;
  if (signalsOf(facts, fn).length > 0) return;
  const route = cancellableRouteOf(facts, fn);
  if (!route) return;
  report({
    at: functionNameNode(fn) ?? fn,
    problem:
      `\`${qualifiedName(fn)}\` reaches ${quote(route.hit)}, which could be cancelled, ` +
      'but gives its callers no way to do so.',
    help: 'Take an optional `AbortSignal`, and pass it down.',
    related: [relatedAt(route.hit, 'this accepts a signal')],
    repair: { by: 'signals', remedy: { kind: 'offer-signal', fn } },
  });
}

/** Exported, or a public method of an exported class. */
function isOffered(fn: FunctionNode): boolean {
  if (ts.isMethodDeclaration(fn)) return isPublic(fn) && ts.isClassDeclaration(fn.parent) && leavesModule(fn.parent);
  const declaration = ts.isFunctionDeclaration(fn) ? fn : holderOf(fn);
  return declaration !== undefined && leavesModule(declaration);
}

function isPublic(method: ts.MethodDeclaration): boolean {
  return !isPrivateMember(method) && !hasModifier(method, SyntaxKind.ProtectedKeyword);
}

function leavesModule(declaration: ts.Node): boolean {
  if (ts.isExportAssignment(declaration) || isExported(declaration)) return true;
  return usesOf(declaration).some(({ parent }) => ts.isExportSpecifier(parent) || ts.isExportAssignment(parent));
}
