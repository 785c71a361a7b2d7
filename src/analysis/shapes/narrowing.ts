import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isBinary, lastNameOf, rootOf, unwrap, withWrappers } from '../syntax/expressions.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';
import type { Shape } from './shape.js';

/** Whether a reference may have a subtype of its declared type, with other members or with a `then`. */
export function mayBeNarrowed(reference: ts.Node, declared: Shape): boolean {
  if (declared.kind !== 'object' && declared.kind !== 'plain') return false;
  return mayBeGuarded(reference);
}

/** Whether its file has a guard that may give a reference another type than the declared one. */
export function mayBeGuarded(reference: ts.Node): boolean {
  return guardedNamesIn(reference.getSourceFile()).has(nameOf(reference));
}

function nameOf(reference: ts.Node): string | undefined {
  return reference.kind === SyntaxKind.ThisKeyword ? 'this' : lastNameOf(reference);
}

/** The names that a file puts to `instanceof`, or to a call that may be a type guard or an assertion. */
const guardedNamesIn = syntaxFact((file: ts.SourceFile): ReadonlySet<string | undefined> => {
  const names = new Set<string | undefined>();
  const tests = file.text.includes('instanceof') ? nodesIn(file, SyntaxKind.BinaryExpression) : [];
  for (const test of tests) {
    if (isBinary(test, SyntaxKind.InstanceOfKeyword)) names.add(nameOf(unwrap(test.left)));
  }
  for (const call of nodesIn(file, SyntaxKind.CallExpression).filter(mayBeGuard)) {
    for (const argument of call.arguments) names.add(nameOf(unwrap(argument)));
  }
  return names;
});

/** A type guard narrows as a condition, or through a constant. An assertion is a whole statement. */
function mayBeGuard(call: ts.CallExpression): boolean {
  const { parent } = withWrappers(call);
  if (ts.isExpressionStatement(parent)) return mayBeAssertion(call);
  if (ts.isCallExpression(parent))
    return ts.isExpressionStatement(withWrappers(parent).parent) && mayBeAssertion(parent);
  return !NO_CONDITIONS.has(parent.kind);
}

function mayBeAssertion({ expression }: ts.CallExpression): boolean {
  return !ts.isCallExpression(rootOf(expression));
}

/** The places in which a call narrows nothing for the code after it. */
const NO_CONDITIONS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.ArrayLiteralExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.AwaitExpression,
  SyntaxKind.ElementAccessExpression,
  SyntaxKind.JsxExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.PropertyAccessExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ReturnStatement,
  SyntaxKind.SpreadElement,
  SyntaxKind.TemplateSpan,
  SyntaxKind.YieldExpression,
]);
