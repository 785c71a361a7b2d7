import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { type Facts, fact } from '../../analysis/facts.js';
import { referencesIn } from '../../analysis/references/references.js';
import { blockingApiOf } from '../../analysis/summaries/blocking.js';
import { quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { isFunction, runningContainerOf } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { nodesIn, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { EXIT_STATUS_FIELD, SYNC_PROCESS_ERROR_FIELDS } from '../../knowledge/twins.js';
import { type Edit, replace } from '../editor/edit.js';
import { Refusal } from '../plan/refusal.js';

// Here a "field" is the name in a read of an error's property that differs between `execSync` and `exec`.

/** The error's `status` becomes `code`. That can be followed in the `catch` around the call, but not in a caller's. */
export function exitStatusEdits(facts: Facts, call: ts.CallExpression): Edit[] {
  const fn = functionLeftByErrorAt(call);
  const readByCaller = fn && fieldReadAbove(facts.codebase, fn);
  if (readByCaller) throw refusalFor(readByCaller, call);

  const clause = catchFor(call);
  const fields = clause ? fieldsReadIn(clause) : [];
  if (!clause || fields.length === 0) return [];
  const obstacle = hasSeveralProcessCalls(facts, clause.parent) ? fields[0] : fields.find(isHardToRename);
  if (obstacle) throw refusalFor(obstacle, call);
  return [...fields, ...statusInCastsOf(clause)].map(field => replace(field, [EXIT_STATUS_FIELD.twin]));
}

function refusalFor(field: ts.Node, call: ts.CallExpression): Refusal {
  return new Refusal(
    field,
    `this reads \`${field.getText()}\` of the error of ${quote(call)}, which differs in the asynchronous form`,
    'Convert the call by hand: `status` becomes `code`.',
  );
}

function isHardToRename(field: ts.Node): boolean {
  return field.getText() !== EXIT_STATUS_FIELD.blocking || !ts.isPropertyAccessExpression(field.parent);
}

const hasSeveralProcessCalls = fact((facts, root: ts.Node): boolean => {
  const calls = nodesIn(root, SyntaxKind.CallExpression);
  return calls.filter(call => blockingApiOf(facts, call)?.module === 'child_process').length > 1;
});

/** A cast such as `error as { status: number }` names the field too. */
function statusInCastsOf(clause: ts.CatchClause): ts.Node[] {
  return nodesIn(clause, SyntaxKind.Identifier).filter(
    name => name.text === EXIT_STATUS_FIELD.blocking && ts.isPropertySignatureDeclaration(name.parent),
  );
}

/** The function whose callers can get an error thrown at a node. */
function functionLeftByErrorAt(node: ts.Node): ts.Node | undefined {
  const clause = catchFor(node);
  const isCaughtForGood = clause !== undefined && ownNodesIn(clause, SyntaxKind.ThrowStatement).length === 0;
  if (isCaughtForGood) return undefined;
  const container = runningContainerOf(node);
  return isFunction(container) ? container : undefined;
}

/** For each function that has been searched from, the field found above it, if any. */
const searchResults = (): Map<ts.Node, ts.Node | undefined> => new Map();

/** The nearest field that is read in a `catch` which an error of a function can reach. */
function fieldReadAbove(codebase: Codebase, start: ts.Node): ts.Node | undefined {
  const known = codebase.once(searchResults);
  if (known.has(start)) return known.get(start);
  const isCleared = (fn: ts.Node): boolean => known.has(fn) && known.get(fn) === undefined;
  const reached = new Set([start]);
  for (const fn of reached) {
    const calls = referencesIn(codebase).callsOf(fn);
    const [field] = calls.flatMap(call => catchFor(call) ?? []).flatMap(fieldsReadIn);
    if (field) {
      known.set(start, field);
      return field;
    }
    for (const caller of calls.map(functionLeftByErrorAt)) {
      if (caller && !isCleared(caller)) reached.add(caller);
    }
  }
  for (const fn of reached) known.set(fn, undefined);
  return undefined;
}

const fieldsReadIn = syntaxFact((clause: ts.CatchClause): readonly ts.Node[] => {
  const error = clause.variableDeclaration;
  if (!error) return [];
  const aliases = nodesIn(clause, SyntaxKind.VariableDeclaration).filter(
    ({ initializer }) => initializer && variableOf(initializer) === error,
  );
  const holders = [error, ...aliases];
  const names = [...holders.flatMap(destructuredNamesOf), ...holders.flatMap(accessedNamesOf)];
  return names.filter(name => SYNC_PROCESS_ERROR_FIELDS.has(name.getText()));
});

function destructuredNamesOf({ name }: ts.VariableDeclaration): ts.Node[] {
  if (!ts.isObjectBindingPattern(name)) return [];
  return name.elements.flatMap(element => element.propertyName ?? element.name ?? []);
}

function accessedNamesOf(variable: ts.VariableDeclaration): ts.Node[] {
  return usesOf(variable)
    .map(use => withWrappers(use).parent)
    .filter(ts.isPropertyAccessExpression)
    .map(access => access.name);
}
