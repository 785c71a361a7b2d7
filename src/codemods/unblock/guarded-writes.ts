// `if (!existsSync(folder)) mkdirSync(folder)`. With an await between the two, another task may get there first. That
// is harmless if the write then lets the error pass which says so.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { asNegation, propertyOf, unwrap, valueOfProperty } from '../../analysis/syntax/expressions.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { EXISTENCE_CHECKS, GUARDED_WRITES, REPEATABLE_WITH, REPEATABLE_WRITES } from '../../knowledge/twins.js';
import { LAYERS, wrap } from '../editor/edit.js';
import { styleOf } from '../editor/style.js';
import { typingOf } from '../editor/typing.js';
import type { Plan, Planner } from '../plan/planner.js';
import { blockingApiAt } from './blocking-apis.js';
import { type Helper, useHelper } from './file-helper.js';

interface Guard {
  readonly check: ts.CallExpression;
  /** That of the error with which the write fails if it comes second. */
  readonly code: string;
}

/** Whether a write does no harm when the check before it has gone stale. */
export function isHarmlessPair(planner: Planner, check: ts.CallExpression, write: ts.CallExpression): boolean {
  const facts = planner.factsAt(write);
  if (!EXISTENCE_CHECKS.has(nameOf(facts, check))) return false;
  return isRepeatable(write, nameOf(facts, write)) || guardOf(planner, write)?.check === check;
}

function nameOf(facts: Facts, call: ts.CallExpression): string {
  return blockingApiAt(facts, call)?.name ?? '';
}

/** The check that guards a write and nothing else. Its handler is worth the lines only in a named function. */
function guardOf(planner: Planner, write: ts.CallExpression): Guard | undefined {
  const statement = write.parent;
  if (!planner.options.namesFunction || !ts.isExpressionStatement(statement)) return undefined;
  const facts = planner.factsAt(write);
  const name = nameOf(facts, write);
  const known = GUARDED_WRITES.get(name);
  const all = statementsOf(statement.parent) ?? [statement];
  const siblings = all.filter(each => !callsItsOwnFunction(facts, each));
  if (!known || isRepeatable(write, name) || siblings.at(-1) !== statement) return undefined;
  const previous = siblings.at(-2);
  const check = previous ? checkThatReturns(previous, !known.needsPath) : checkAround(statement, known.needsPath);
  return check && checksPathOf(facts, check, write) ? { check, code: known.code } : undefined;
}

/** As for the folder above. The call has the same guard, so two tasks may both make it. */
function callsItsOwnFunction(facts: Facts, statement: ts.Node): boolean {
  const call = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (!call || !ts.isCallExpression(call)) return false;
  return functionCalledBy(facts, call) === containerOf(call);
}

/** A write that ends the same way if another has come first does not rely on a check. */
function isRepeatable(call: ts.CallExpression, name: string): boolean {
  const option = REPEATABLE_WITH.get(name);
  if (option === undefined) return REPEATABLE_WRITES.has(name);
  const [, options] = call.arguments;
  const property = options && propertyOf(options, option);
  return property !== undefined && valueOfProperty(property).kind === SyntaxKind.TrueKeyword;
}

/** They must change with their check, or else they would fail where they come second. */
export function writesGuardedBy(planner: Planner, check: ts.CallExpression, api: BlockingApi): ts.CallExpression[] {
  if (!EXISTENCE_CHECKS.has(api.name)) return [];
  const calls = ownNodesIn(containerOf(check), SyntaxKind.CallExpression);
  return calls.filter(call => guardOf(planner, call)?.check === check);
}

/** The call that must give `result` for a statement's branch to run. */
function checkAround(statement: ts.Node, result: boolean): ts.CallExpression | undefined {
  const branch = ts.isBlock(statement.parent) ? statement.parent : statement;
  const { parent } = branch;
  return ts.isIfStatement(parent) && parent.thenStatement === branch ? callIn(parent.expression, result) : undefined;
}

/** The call of an `if` that returns when that gives `result`. */
function checkThatReturns(statement: ts.Node, result: boolean): ts.CallExpression | undefined {
  if (!ts.isIfStatement(statement) || statement.elseStatement) return undefined;
  const last = statementsOf(statement.thenStatement)?.at(-1) ?? statement.thenStatement;
  return ts.isReturnStatement(last) ? callIn(statement.expression, result) : undefined;
}

/** The call that is all of a condition, if the condition holds when the call gives `result`. */
function callIn(condition: ts.Node, result: boolean): ts.CallExpression | undefined {
  const test = unwrap(condition);
  const negation = asNegation(test);
  if (negation) return callIn(negation.operand, !result);
  return result && ts.isCallExpression(test) ? test : undefined;
}

function checksPathOf(facts: Facts, check: ts.CallExpression, write: ts.CallExpression): boolean {
  if (check.arguments[0]?.getText() !== write.arguments[0]?.getText()) return false;
  return EXISTENCE_CHECKS.has(nameOf(facts, check));
}

/** Adds `.catch(ignoring('EEXIST'))` to the twin of a guarded write. */
export function tolerateLostRace(planner: Planner, call: ts.CallExpression): Plan {
  const code = guardOf(planner, call)?.code;
  if (code === undefined) return {};
  const file = call.getSourceFile();
  const { name, requires } = useHelper(planner, call, ignoringHelper(planner, file));
  const { quote } = styleOf(file);
  return { edits: [wrap(call, '', `.catch(${name}(${quote}${code}${quote}))`, LAYERS.replacement)], requires };
}

function ignoringHelper(planner: Planner, file: ts.SourceFile): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const handler = '(error: { code?: string }) => void';
  const signature = typing === 'code' ? `(code: string): ${handler}` : '(code)';
  const summary = 'Lets the error pass which says that another task has done the same since the check.';
  const tags = [' * @param {string} code', ` * @returns {${handler}}`];
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/**', ` * ${summary}`, ...tags, ' */'] : [`/** ${summary} */`]),
    `function ${name}${signature} {`,
    '  return (error) => {',
    '    if (error.code !== code) throw error;',
    '  };',
    '}',
  ];
  return { names: ['ignoring'], linesFor, imports: [] };
}
