import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { promisePresenceOf } from '../../analysis/flow/value-uses.js';
import { isResponse } from '../../analysis/runtime/http.js';
import {
  alternativesOf,
  asLogical,
  asMethodCall,
  asNegation,
  calleeOf,
  isBinary,
  leavesOf,
  methodNameOf,
  quote,
  receiverOf,
  unwrap,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import { globalNameOf, staticMethodOf, throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, conditionOf } from '../../analysis/syntax/statements.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { excludesPromise } from '../../analysis/types/promise-types.js';
import { isLazy, returnsPromise } from '../../analysis/types/promise-values.js';
import { ARRAY_COMPARATORS, ARRAY_PREDICATES } from '../../knowledge/platform.js';
import { byAwaitingAt } from '../remedies.js';
import { forKinds, type Rule, type RuleContext } from '../rule.js';

export const promiseAsValue: Rule = {
  id: 'promise-as-value',
  family: 'Fire and forget',
  level: 'error',
  summary: 'A promise used where its value was meant.',
  why: `A promise is always truthy, equals no other value, prints as \`[object Promise]\` and serialises as \`{}\`. So a
missing \`await\` in a condition, comparison, template, spread or JSON gives a wrong answer and no error. The same goes for
an async predicate or comparator. \`T | Promise<T>\` counts too.`,
  silentWhen: `The code asks about the promise itself: the type allows \`undefined\` or \`null\`, the promise is looked up in
a record, array or map, it is a field or variable that may not be set yet, or two promises are compared.`,
  repairs:
    '`fix` adds the `await`, or turns a predicate into an ordered loop, in an async function; elsewhere `migrate propagate` does.',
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
    [SyntaxKind.BinaryExpression]: checkOperands,
    [SyntaxKind.TemplateSpan]({ expression, parent }, context) {
      if (!ts.isTaggedTemplateExpression(parent.parent))
        for (const node of alternativesOf(expression)) checkText(node, context);
    },
    [SyntaxKind.SpreadAssignment]: ({ expression }, context) =>
      check(expression, 'so spreading it copies nothing', context),
    [SyntaxKind.CallExpression]: checkCall,
  },
};

function check(expression: ts.Node, consequence: string, { facts, report }: RuleContext, needs?: 'always'): void {
  const presence = promisePresenceOf(facts, expression);
  if (!presence || (needs && presence !== needs)) return;
  const promise = withoutParentheses(expression);
  report({
    at: promise,
    problem: `${quote(promise)} ${presence === 'always' ? 'is' : 'may be'} a promise, ${consequence}.`,
    help: 'Await it.',
    repair: byAwaitingAt(facts, promise, { kind: 'await', promise }),
    covers: [throughConstant(promise)],
  });
}

/** The left of `&&` and `||` is checked where that operator is visited. */
function checkTested(test: ts.Node | undefined, context: RuleContext): void {
  if (!test) return;
  const logical = asLogical(withoutParentheses(test));
  if (logical) checkTested(logical.right, context);
  else check(test, 'which is always truthy', context);
}

/** A query builder has a text of its own. */
function checkText(operand: ts.Node, context: RuleContext): void {
  if (promisePresenceOf(context.facts, operand) && !isLazy(context.facts, operand))
    check(operand, 'which turns into "[object Promise]"', context);
}

function checkOperands(node: ts.BinaryExpression, context: RuleContext): void {
  const {
    left,
    right,
    operatorToken: { kind },
  } = node;
  if (isBinary(node, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken)) checkTested(left, context);
  else if (kind === SyntaxKind.QuestionQuestionToken) {
    if (calleeOf(unwrap(left)) && !ts.isOptionalChain(unwrap(left))) check(left, 'which is never nullish', context);
  } else if (kind === SyntaxKind.PlusToken || kind === SyntaxKind.PlusEqualsToken) {
    for (const operand of kind === SyntaxKind.PlusToken ? [left, right] : [right]) checkText(operand, context);
  } else if (ts.isEqualityOperator(kind)) {
    for (const [operand, other] of [
      [left, right],
      [right, left],
    ] as const) {
      if (
        !isFresh(operand) ||
        !promisePresenceOf(context.facts, operand) ||
        !excludesPromise(context.facts, context.facts.typeOf(other))
      )
        continue;
      check(operand, 'which equals no other value', context, ts.isIdentifier(operand) ? 'always' : undefined);
    }
  } else if (NUMERIC_OPERATORS.has(kind)) {
    // In TypeScript the compiler reports the rest.
    for (const operand of [left, right])
      if (isJavaScript(node) || calleeOf(operand)) check(operand, 'which as a number is NaN', context);
  }
}

const NUMERIC_OPERATORS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.LessThanToken,
  SyntaxKind.LessThanEqualsToken,
  SyntaxKind.GreaterThanToken,
  SyntaxKind.GreaterThanEqualsToken,
  SyntaxKind.MinusToken,
  SyntaxKind.AsteriskToken,
  SyntaxKind.SlashToken,
  SyntaxKind.PercentToken,
]);

function isFresh(operand: ts.Node): boolean {
  return calleeOf(throughConstant(operand)) !== undefined;
}

const ARRAY_DECIDERS: ReadonlySet<string> = new Set([...ARRAY_PREDICATES, ...ARRAY_COMPARATORS]);
const RESPONSE_SERIALISERS: ReadonlySet<string> = new Set(['json', 'jsonp', 'send']);

function checkCall(call: ts.CallExpression, context: RuleContext): void {
  const { facts, report } = context;
  const [first] = call.arguments;
  if (!first) return;
  const sent = asMethodCall(call, RESPONSE_SERIALISERS);
  if (
    staticMethodOf(call, 'JSON') === 'stringify' ||
    staticMethodOf(call, 'Response') === 'json' ||
    (sent && isResponse(facts, receiverOf(sent)))
  ) {
    for (const leaf of leavesOf(first)) check(leaf, 'which serialises as `{}`', context);
  }
  if (ts.isIdentifier(call.expression) && call.expression.text === 'String' && globalNameOf(call.expression))
    checkText(first, context);

  const decider = asMethodCall(call, ARRAY_DECIDERS);
  const callback = unwrap(first);
  if (
    !decider ||
    variableOf(receiverOf(decider))?.kind === SyntaxKind.NamespaceImport ||
    !returnsPromise(facts, callback) ||
    !/^lib#\w*(?:Array|Iterator\w*)\./.test(apiOf(facts, call) ?? '')
  )
    return;
  const name = methodNameOf(decider);
  // `promises.find(each => each)` and the like choose among promises, and do not ask for their values.
  if (ts.isArrowFunction(callback) && !callback.modifiers && ts.isIdentifier(callback.body)) return;
  const isPredicate = ARRAY_PREDICATES.has(name);
  report({
    at: callback,
    problem: `\`${name}\` does not wait for this callback: it gets a promise, ${isPredicate ? 'which is always truthy' : 'so the order is arbitrary'}.`,
    help: isPredicate ? 'Use a loop that awaits each answer.' : 'Await the keys first, then sort by them.',
    repair: isPredicate ? byAwaitingAt(facts, call, { kind: 'loop', call: decider }) : undefined,
  });
}
