import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { canFallOffTheEnd } from '../../analysis/flow/paths.js';
import { placeOf } from '../../analysis/shared-state/places.js';
import {
  asMethodCall,
  calleeNameOf,
  isBinary,
  isPrimitiveLiteral,
  isReference,
  type MethodCall,
  methodNameOf,
  receiverOf,
  rootOf,
  unwrap,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import {
  type InlineFunction,
  isAsync,
  isInlineFunction,
  parametersOf,
  usesOwnContext,
} from '../../analysis/syntax/functions.js';
import { boundBy, isReassigned, throughConstant, usesOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { isLoop, isVar } from '../../analysis/syntax/statements.js';
import { containerOf, isJavaScript, nodesIn, ownAncestorsOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { excludesPromise } from '../../analysis/types/promise-types.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { COLLECTION_MUTATORS } from '../../knowledge/platform.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, type Part, replace, sourceOf } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import { annotationFor } from '../editor/signatures.js';
import { asStatement, blockOf, contentsOf, indentFor, type Line, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { type Accumulation, accumulationFor } from './loop-results.js';

export interface Loop {
  readonly lines: readonly Line[];
  /** Changes inside the callback's body, which the lines copy. */
  readonly edits: readonly Edit[];
  /** The variable that holds the call's result afterwards. */
  readonly result: string;
}

type Shape = 'array' | 'map' | 'set';

/** Writes an array method's call as statements at `indent`. With `variable`, they also declare and fill that. */
export function writeLoop(
  planner: Planner,
  facts: Facts,
  call: MethodCall,
  indent: string,
  variable: ts.VariableDeclaration | undefined,
): Loop {
  const { names } = planner;
  const method = methodNameOf(call);
  const accumulation = accumulationFor(method);
  const shape = shapeOf(facts, call);
  const [argument, initial, extra] = call.arguments;
  const isReduce = method === 'reduce';
  if (!accumulation || !shape || !argument)
    throw new Refusal(call, `this \`${method}\` has no loop form here`, 'Write the loop by hand.');
  if (isReduce ? !initial || extra : initial)
    throw new Refusal(
      call,
      `this \`${method}\` has ${isReduce ? 'no initial value' : 'a `this` argument'}`,
      'Write the loop by hand.',
    );
  if (ts.isOptionalChain(call) && method !== 'forEach')
    throw new Refusal(call, `this \`${method}\` stands in an optional chain`, 'Write the loop by hand.');
  const callback = unwrap(argument);
  const fn = isInlineFunction(callback) ? callback : undefined;
  if (fn) requireInlinable(fn);
  else if (!isReference(callback) && !asMethodCall(callback, 'bind'))
    throw new Refusal(
      callback,
      'the callback is computed, and a loop would compute it on every turn',
      'Put it in a constant first.',
    );

  const parameters = fn ? parametersOf(fn) : [];
  const arity = fn
    ? parameters.length
    : Math.max(
        0,
        ...signaturesOf(facts, facts.typeOf(callback)).map(each =>
          each.hasRestParameter ? 3 : each.parameters.length,
        ),
      );
  const [accumulator, element, key, whole] = isReduce ? parameters : [undefined, ...parameters];
  const taken = arity - (isReduce ? 1 : 0);
  const isUsed = (parameter: ts.ParameterDeclaration | undefined, position: number): boolean =>
    fn ? parameter !== undefined && boundBy(parameter).some(each => usesOf(each).length > 0) : taken > position;
  const needsKey = isUsed(key, 1) || method === 'findIndex';
  const needsWhole = isUsed(whole, 2);
  if (!facts.project.dialect.iterators && (needsKey || shape !== 'array'))
    throw new Refusal(
      call,
      "the loop needs iterators, which the project's target lacks",
      'Set `downlevelIteration`, or write the loop by hand.',
    );

  const unit = styleAt(call).indent;
  const inner = indent + unit;
  const before: Line[] = [];
  const prologue: Line[] = [];
  const keyword = parameters.flatMap(boundBy).some(isReassigned) ? 'let' : 'const';

  // The loop's variables are in scope in its own head, so they could hide what the collection's expression names.
  const receiver = call.expression.expression;
  const ownNames = new Set(parameters.flatMap(boundBy).map(each => (each as ts.ParameterDeclaration).name.getText()));
  let collection: Part[] = [sourceOf(receiver, { shift: { from: indentOf(receiver), to: indent } })];
  let bareCollection: Part[] = [
    sourceOf(withoutParentheses(receiver), { shift: { from: indentOf(receiver), to: indent }, bare: true }),
  ];
  if (
    variableUsesIn(receiver).some(use => ownNames.has(use.text)) ||
    (needsWhole && !isInert(receiver)) ||
    (initial && !isInert(initial) && !isInert(receiver))
  ) {
    const name = names.fresh(call, 'items');
    before.push([`const ${name} = `, ...bareCollection, END]);
    collection = bareCollection = [name];
  }
  const wholeName = needsWhole ? (typeof collection[0] === 'string' ? collection[0] : receiver.getText()) : '';

  // `filter` and `find` give back the element itself, so it needs a name of its own that stays put.
  const keepsName =
    element && (!accumulation.keepsElement || (ts.isIdentifier(element.name) && !isReassigned(element)));
  const item = keepsName
    ? element.name.getText()
    : names.within(call, taken === 0 && !accumulation.keepsElement ? '_item' : 'item');
  if (element && !keepsName) prologue.push([`${keyword} `, sourceOf(element.name), ` = ${item}`, END]);
  const index =
    shape === 'set'
      ? item
      : (key?.name.getText() ?? (needsKey ? names.within(call, shape === 'map' ? 'key' : 'index') : ''));
  if (key && needsKey && shape === 'set') prologue.push([`${keyword} ${key.name.getText()} = ${item}`, END]);
  if (whole && needsWhole && whole.name.getText() !== wholeName)
    prologue.push([`${keyword} ${whole.name.getText()} = ${wholeName}`, END]);

  const result =
    method === 'forEach' ? 'undefined' : (variable?.name.getText() ?? names.fresh(call, accumulation.name));
  const isRenamed =
    accumulator !== undefined &&
    ts.isIdentifier(accumulator.name) &&
    !isReassigned(accumulator) &&
    usesOf(accumulator).every(use => containerOf(use) === fn && !ts.isShorthandPropertyAssignment(use.parent));
  const renames = isRenamed ? usesOf(accumulator).map(use => replace(use, [result])) : [];
  if (accumulator && !isRenamed) prologue.push([`${keyword} ${accumulator.name.getText()} = ${result}`, END]);
  if (method !== 'forEach') {
    const written = isJavaScript(call)
      ? undefined
      : (variable?.type ?? (isReduce ? call.typeArguments?.[0] : undefined) ?? accumulator?.type);
    const annotation = written
      ? `: ${written.getText()}`
      : accumulation.isTyped && !(initial && isPrimitiveLiteral(initial) && initial.kind !== SyntaxKind.NullKeyword)
        ? annotationFor(facts, facts.typeOf(call), call)
        : '';
    const start: Part[] = initial ? [' = ', sourceOf(initial)] : accumulation.start ? [` = ${accumulation.start}`] : [];
    before.push([
      `${accumulation.start === '[]' && !(variable && isReassigned(variable)) ? 'const' : 'let'} ${result}`,
      annotation,
      ...start,
      END,
    ]);
  }

  const nested = fn
    ? ownNodesIn(fn, SyntaxKind.ReturnStatement).some(statement =>
        ownAncestorsOf(statement).some(above => isLoop(above) || (accumulation.stops && ts.isSwitchStatement(above))),
      )
    : false;
  const label = nested ? names.fresh(call, 'turns') : '';
  const turn: Turn = { facts, accumulation, result, item, index, unit, jump: label && ` ${label}` };
  const given = [...(isReduce ? [result] : []), item, index, wholeName].slice(0, arity);
  const body = fn
    ? inlineBody(turn, fn, inner)
    : { lines: consume(turn, ['await ', sourceOf(callback), `(${given.join(', ')})`], true, inner), edits: [] };

  const isPair = needsKey && shape !== 'set';
  const suffix = shape === 'map' ? (isPair ? '' : '.values()') : isPair ? '.entries()' : '';
  let iterable = suffix ? [...collection, `${call.expression.questionDotToken ? '?' : ''}${suffix}`] : bareCollection;
  if (ts.isOptionalChain(call)) iterable = [...iterable, ' ?? []'];
  // `forEach` does not visit what its callback appends to an array.
  if (shape === 'array' && fn && growsCollection(fn, receiver)) iterable = ['[...', ...iterable, ']'];
  const head = `${label && `${label}: `}for (${keyword} ${isPair ? `[${index}, ${item}]` : item} of `;
  return {
    lines: [...before, [head, ...iterable, ') ', ...blockOf(indent, unit, [...prologue, ...body.lines])]],
    edits: [...body.edits, ...renames],
    result,
  };
}

function shapeOf(facts: Facts, call: MethodCall): Shape | undefined {
  const owner = /^lib#(\w+)\./.exec(apiOf(facts, call) ?? '')?.[1] ?? '';
  // `for…of` visits the holes of `new Array(n)`, which the methods skip.
  if (calleeNameOf(throughConstant(receiverOf(call))) === 'Array' && rootOf(receiverOf(call)) === receiverOf(call))
    return undefined;
  if (
    /^(?:Readonly)?Array$|^NodeList(?:Of)?$/.test(owner) ||
    (owner.endsWith('Array') && !/^(?:map|filter)$/.test(methodNameOf(call)))
  )
    return 'array';
  return /^(?:Readonly)?Set$/.test(owner)
    ? 'set'
    : /^(?:Readonly)?Map$|^URLSearchParams$/.test(owner)
      ? 'map'
      : undefined;
}

function requireInlinable(fn: InlineFunction): void {
  const obstacle = usesOwnContext(fn)
    ? 'uses its own `this` or `arguments`'
    : ts.isFunctionExpression(fn) && usesOf(fn).length > 0
      ? 'calls itself'
      : fn.parameters.some(parameter => parameter.initializer ?? parameter.dotDotDotToken)
        ? 'has a default or rest parameter'
        : ownNodesIn(fn, SyntaxKind.VariableDeclaration).some(isVar)
          ? 'declares a `var`'
          : undefined;
  if (obstacle)
    throw new Refusal(fn, `the callback ${obstacle}, so its body cannot move into a loop`, 'Write the loop by hand.');
}

function growsCollection(fn: InlineFunction, collection: ts.Node): boolean {
  const place = placeOf(collection);
  return (
    place !== undefined &&
    nodesIn(fn, SyntaxKind.CallExpression).some(call => {
      const mutation = asMethodCall(call, COLLECTION_MUTATORS);
      return mutation !== undefined && methodNameOf(mutation) === 'push' && placeOf(receiverOf(mutation)) === place;
    })
  );
}

interface Turn {
  readonly facts: Facts;
  readonly accumulation: Accumulation;
  readonly result: string;
  readonly item: string;
  readonly index: string;
  readonly unit: string;
  /** What follows `break` and `continue`: the loop's label, if it needs one. */
  readonly jump: string;
}

function consume(
  { accumulation, result, item, index, unit, jump }: Turn,
  value: readonly Part[],
  isUnary: boolean,
  indent: string,
): Line[] {
  return accumulation.take({
    value,
    isUnary,
    result,
    item,
    index,
    stop: `break${jump}`,
    block: lines => blockOf(indent, unit, lines),
  });
}

/** The callback's body, with each of its results handed to the loop. */
function inlineBody(turn: Turn, fn: InlineFunction, indent: string): { lines: Line[]; edits: Edit[] } {
  const { facts, accumulation } = turn;
  const handOver = (outer: ts.Node | undefined, at: string, from: string): Line[] => {
    const value = outer && withoutParentheses(outer);
    if (!value || (accumulation.name === '' && isPrimitiveLiteral(value)))
      return accumulation.takesNothing ? [] : consume(turn, ['undefined'], true, at);
    const source = sourceOf(value, { shift: { from, to: at } });
    // Only what the original callback already returned as a promise is awaited here; propagation awaits the rest.
    const needsAwait =
      !ts.isAwaitExpression(value) &&
      (accumulation.awaitsResults || isAsync(fn)) &&
      (isPromise(facts, value) ||
        (isAsync(fn) && ts.isCallExpression(value) && !excludesPromise(facts, facts.typeOf(value))));
    const parts = needsAwait
      ? awaited(value, source)
      : isBinary(value, SyntaxKind.CommaToken)
        ? ['(', source, ')']
        : [source];
    return consume(
      turn,
      accumulation.name === '' ? asStatement(value, parts) : parts,
      needsAwait || ts.isUnaryExpression(value),
      at,
    );
  };
  if (!ts.isBlock(fn.body)) return { lines: handOver(fn.body, indent, indentOf(fn.body)), edits: [] };

  const last = fn.body.statements.at(-1);
  const edits = ownNodesIn(fn, SyntaxKind.ReturnStatement).map(statement => {
    const lines = handOver(statement.expression, indentFor(statement), indentOf(statement));
    const next: Line = [`continue${turn.jump}`, END];
    return lines.length === 0
      ? replace(statement, next)
      : replaceStatement(statement, statement === last ? lines : [...lines, next]);
  });
  return {
    lines: [...contentsOf(fn.body, indent), ...(canFallOffTheEnd(fn) ? handOver(undefined, indent, indent) : [])],
    edits,
  };
}
