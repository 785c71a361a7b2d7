import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isAwaitedOrReturned } from '../../analysis/flow/promise-flow.js';
import { promisePresenceOf } from '../../analysis/flow/value-uses.js';
import { isResponse } from '../../analysis/runtime/http.js';
import { bodyCalledBy } from '../../analysis/summaries/bodies.js';
import { isRunByTemplate } from '../../analysis/syntax/components.js';
import {
  alternativesOf,
  asLogical,
  asMethodCall,
  asNegation,
  calleeOf,
  isReference,
  leavesOf,
  type MethodCall,
  methodNameOf,
  quote,
  receiverOf,
  unwrap,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import { isAsync, returnedBy } from '../../analysis/syntax/functions.js';
import { globalNameOf, staticMethodOf, throughConstant } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, conditionOf, statementOf } from '../../analysis/syntax/statements.js';
import { isJavaScript, nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { misreadingOf } from '../../analysis/types/mixed-variables.js';
import { excludesPromise } from '../../analysis/types/promise-types.js';
import { isLazy, isPromise, returnsPromise } from '../../analysis/types/promise-values.js';
import { ARRAY_DECIDERS, ARRAY_PREDICATES } from '../../knowledge/collections.js';
import { SEQUENCE_METHOD } from '../../knowledge/origins.js';
import { RESPONSE_SERIALISERS } from '../../knowledge/servers.js';
import { byAwaiting, byAwaitingAt } from '../remedies.js';
import { forKinds, type Level, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const promiseAsValue: Rule = {
  id: 'promise-as-value',
  family: 'Fire and forget',
  level: 'error',
  levels: `A warning for \`T | Promise<T>\`, and in JavaScript for a promise put in a variable that elsewhere holds an
awaited value. Only under the strict preset if a function has that type merely because it relays a callback's answer.`,
  summary: 'A promise used where its value was meant.',
  why: `A promise is always truthy, equals no other value, prints as \`[object Promise]\` and serialises as \`{}\`. So a
missing \`await\` in a condition, comparison, template, spread or JSON gives a wrong answer and no error. The same goes
for an async predicate or comparator. \`T | Promise<T>\` counts too.`,
  silentWhen: `The code asks about the promise itself: the type allows \`undefined\` or \`null\`, the promise is looked
up in a record, array or map, it is a field or variable that may not be set yet, the branch that it guards calls its
\`then\`, or two promises are compared.`,
  repairs:
    '`fix` adds the `await`, or turns a predicate into an ordered loop, in an async function; ' +
    'elsewhere `migrate propagate` does.',
  wrong: `declare function isAdmin(): Promise<boolean>;

export async function greeting(): Promise<string> {
  if (!isAdmin()) return 'Keep out';
  return 'Welcome';
}`,
  right: `declare function isAdmin(): Promise<boolean>;

export async function greeting(): Promise<string> {
  if (!await isAdmin()) return 'Keep out';
  return 'Welcome';
}`,
  counterparts: { typescriptEslint: ['no-misused-promises'], biome: ['noMisusedPromises'] },
  visit: {
    [SyntaxKind.IfStatement]: ({ expression }, context) => checkTested(expression, context),
    ...forKinds(CONDITIONAL_LOOP_KINDS, (loop, context) => checkTested(conditionOf(loop), context)),
    [SyntaxKind.ConditionalExpression]: ({ condition }, context) => checkTested(condition, context),
    [SyntaxKind.PrefixUnaryExpression]: (node, context) => checkTested(asNegation(node)?.operand, context),
    [SyntaxKind.SwitchStatement]: ({ expression }, context) => check(expression, 'which matches no case', context),
    [SyntaxKind.SpreadAssignment]: checkSpread,
    [SyntaxKind.TemplateSpan]: checkTemplateSpan,
    [SyntaxKind.BinaryExpression]: (node, context) => {
      checkOperands(node, context);
      checkAssignment(node, context);
    },
    [SyntaxKind.CallExpression]: checkCall,
  },
};

/** Reports an expression if it is a promise. `consequence` says what comes of that in the place where it stands. */
function check(expression: ts.Node, consequence: string, { facts, report }: RuleContext): void {
  const presence = promisePresenceOf(facts, expression);
  if (!presence) return;
  const promise = withoutParentheses(expression);
  report({
    at: promise,
    level: presence === 'always' ? 'error' : levelOfPossiblePromise(facts, promise),
    problem: `${quote(promise)} ${presence === 'always' ? 'is' : 'may be'} a promise, ${consequence}.`,
    ...(isRunByTemplate(promise)
      ? { help: 'Await it in the script, and keep the result in state.' }
      : { help: 'Await it.', repair: byAwaiting(facts, promise) }),
    covers: [throughConstant(promise)],
  });
}

/** A slot that admits an async function need never be given one. */
function levelOfPossiblePromise(facts: Facts, value: ts.Node): Level {
  const callee = bodyCalledBy(facts, throughConstant(value));
  if (!callee || callee.type) return 'warn';
  const results = returnedBy(callee).flatMap(alternativesOf);
  return results.some(result => promisePresenceOf(facts, result) === 'always') ? 'warn' : 'strict';
}

/** The left of `&&` and `||` is checked where that operator is visited. */
function checkTested(test: ts.Node | undefined, context: RuleContext): void {
  if (!test) return;
  const logical = asLogical(withoutParentheses(test));
  if (logical) checkTested(logical.right, context);
  else if (promisePresenceOf(context.facts, test) && !isTestedForPresence(test))
    check(test, 'which is always truthy', context);
}

/** `if (ready) ready.then(…)` knows that it has a promise, and doubts that it is there. */
function isTestedForPresence(test: ts.Node): boolean {
  const guard = statementOf(test);
  if (!isReference(test) || !guard || !ts.isIfStatement(guard)) return false;
  const spellingOf = (node: ts.Node): string => node.getText().replaceAll('?.', '.');
  const isPiped = (call: ts.Node): boolean => {
    const link = asMethodCall(call, 'then');
    return link !== undefined && spellingOf(receiverOf(link)) === spellingOf(test);
  };
  return nodesIn(guard.thenStatement, SyntaxKind.CallExpression).some(isPiped);
}

function checkAssignment(assignment: ts.BinaryExpression, { facts, report }: RuleContext): void {
  const misreading = misreadingOf(facts, assignment);
  if (!misreading) return;
  report({
    at: assignment.right,
    level: 'warn',
    problem: `${quote(assignment.right)} is a promise, but elsewhere ${quote(assignment.left)} holds a value.`,
    help: 'Await it.',
    related: [relatedAt(misreading, 'this would take the promise for its value')],
  });
}

function checkSpread({ expression }: ts.SpreadAssignment, context: RuleContext): void {
  check(expression, 'so spreading it copies nothing', context);
}

function checkTemplateSpan({ expression, parent: template }: ts.TemplateSpan, context: RuleContext): void {
  // A tag gets the values as they are.
  if (ts.isTaggedTemplateExpression(template.parent)) return;
  for (const value of alternativesOf(expression)) checkText(value, context);
}

function checkText(operand: ts.Node, context: RuleContext): void {
  if (!promisePresenceOf(context.facts, operand)) return;
  // A query builder has a text of its own.
  if (isLazy(context.facts, operand)) return;
  check(operand, 'which turns into "[object Promise]"', context);
}

function checkOperands({ left, operatorToken, right }: ts.BinaryExpression, context: RuleContext): void {
  switch (operatorToken.kind) {
    case SyntaxKind.AmpersandAmpersandToken:
      return checkTested(left, context);
    case SyntaxKind.BarBarToken:
      return isFallbackForMissing(context.facts, left, right) ? undefined : checkTested(left, context);
    case SyntaxKind.QuestionQuestionToken:
      return checkCoalesced(left, context);
    case SyntaxKind.PlusEqualsToken:
      return checkText(right, context);
    case SyntaxKind.PlusToken:
      checkText(left, context);
      return checkText(right, context);
    case SyntaxKind.EqualsEqualsToken:
    case SyntaxKind.EqualsEqualsEqualsToken:
    case SyntaxKind.ExclamationEqualsToken:
    case SyntaxKind.ExclamationEqualsEqualsToken:
      checkCompared(left, right, context);
      return checkCompared(right, left, context);
    case SyntaxKind.LessThanToken:
    case SyntaxKind.LessThanEqualsToken:
    case SyntaxKind.GreaterThanToken:
    case SyntaxKind.GreaterThanEqualsToken:
    case SyntaxKind.MinusToken:
    case SyntaxKind.AsteriskToken:
    case SyntaxKind.SlashToken:
    case SyntaxKind.PercentToken:
      checkNumeric(left, context);
      return checkNumeric(right, context);
  }
}

/** `client?.load() || Promise.resolve()` chooses between two promises, and so does `return client?.load() || []`. */
function isFallbackForMissing(facts: Facts, first: ts.Node, fallback: ts.Node): boolean {
  if (!ts.isOptionalChain(unwrap(first))) return false;
  return isAwaitedOrReturned(fallback.parent) || isPromise(facts, fallback);
}

function checkCoalesced(operand: ts.Node, context: RuleContext): void {
  const call = unwrap(operand);
  if (!calleeOf(call) || ts.isOptionalChain(call)) return;
  check(operand, 'which is never nullish', context);
}

function checkCompared(operand: ts.Node, other: ts.Node, context: RuleContext): void {
  const { facts } = context;
  const isResultOfCall = calleeOf(throughConstant(operand)) !== undefined;
  if (!isResultOfCall) return;
  const presence = promisePresenceOf(facts, operand);
  if (!presence) return;
  // Comparing a variable of `T | Promise<T>` may be how the code tells the two apart.
  if (presence === 'sometimes' && ts.isIdentifier(operand)) return;
  if (!excludesPromise(facts, facts.typeOf(other))) return;
  check(operand, 'which equals no other value', context);
}

function checkNumeric(operand: ts.Node, context: RuleContext): void {
  // In TypeScript the compiler reports the rest.
  if (isJavaScript(operand) || calleeOf(operand)) check(operand, 'which as a number is NaN', context);
}

function checkCall(call: ts.CallExpression, context: RuleContext): void {
  const [first] = call.arguments;
  if (!first) return;
  if (serialises(context.facts, call)) {
    for (const leaf of leavesOf(first)) check(leaf, 'which serialises as `{}`', context);
  }
  if (ts.isIdentifier(call.expression) && globalNameOf(call.expression) === 'String') checkText(first, context);
  const decider = asMethodCall(call, ARRAY_DECIDERS);
  if (decider) checkDecider(decider, unwrap(first), context);
}

function serialises(facts: Facts, call: ts.CallExpression): boolean {
  if (staticMethodOf(call, 'JSON') === 'stringify') return true;
  if (staticMethodOf(call, 'Response') === 'json') return true;
  const sending = asMethodCall(call, RESPONSE_SERIALISERS);
  return sending !== undefined && isResponse(facts, receiverOf(sending));
}

/** A predicate or comparator that answers with a promise. */
function checkDecider(call: MethodCall, callback: ts.Node, { facts, report }: RuleContext): void {
  if (!returnsPromise(facts, callback)) return;
  if (!SEQUENCE_METHOD.test(apiOf(facts, call) ?? '')) return;
  if (choosesAmongPromises(callback)) return;

  const name = methodNameOf(call);
  const fault = `\`${name}\` does not wait for this callback: it gets a promise`;
  if (ARRAY_PREDICATES.has(name)) {
    report({
      at: callback,
      problem: `${fault}, which is always truthy.`,
      help: 'Use a loop that awaits each answer.',
      repair: byAwaitingAt(facts, call, { kind: 'loop', call }),
    });
  } else {
    report({
      at: callback,
      problem: `${fault}, so the order is arbitrary.`,
      help: 'Await the keys first, then sort by them.',
    });
  }
}

/** `promises.find(each => each)` and the like do not ask for the promises' values. */
function choosesAmongPromises(callback: ts.Node): boolean {
  return ts.isArrowFunction(callback) && !isAsync(callback) && ts.isIdentifier(callback.body);
}
