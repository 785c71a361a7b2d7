import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isBinary, lastNameOf, unwrap, withWrappers } from '../syntax/expressions.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';
import type { Shape } from './shape.js';

/** Whether a reference may have a subtype of its declared type, with other members or with a `then`. */
export function mayBeNarrowed(reference: ts.Node, declared: Shape): boolean {
  if (declared.kind !== 'object' && declared.kind !== 'plain') return false;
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

function mayBeGuard(call: ts.CallExpression): boolean {
  const { parent } = withWrappers(call);
  return !ts.isAwaitExpression(parent) && !ts.isAccessExpression(parent) && !ts.isReturnStatement(parent);
}
