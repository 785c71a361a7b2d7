import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  asMethodCall,
  calleeNameOf,
  isReference,
  type MethodCall,
  methodNameOf,
  receiverOf,
  rootOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { untypedCollectionKindOf } from '../../analysis/untyped/collections.js';
import {
  COLLECTION_KINDS,
  type CollectionKind,
  TYPED_ARRAY_BUILDERS,
  TYPED_ARRAY_NAME,
} from '../../knowledge/frameworks.js';
import { Refusal } from '../plan/refusal.js';
import { type Obstacle, obstacleToInlining } from './inlining.js';
import { type Accumulation, accumulationFor } from './loop-results.js';
import { isUsed } from './variables.js';

const BY_HAND = 'Write the loop by hand.';
/** The element, its key, and the whole collection. `reduce` puts its accumulator before them. */
const ARGUMENTS_OF_A_TURN = 3;
const OWNER_OF_BUILT_IN = /^lib#(\w+)\./;

const OBSTACLE_TEXTS: Readonly<Record<Obstacle, string>> = {
  'own-context': 'uses its own `this` or `arguments`',
  generator: 'is a generator',
  recursion: 'calls itself',
  'default-or-rest': 'has a default or rest parameter',
  'extra-parameter': 'has more parameters than it gets arguments',
  var: 'uses a `var` outside its block, or before it is set',
  using: 'declares a `using`',
};

/** What a call of `forEach`, `map` or the like does, as far as its loop needs to know. */
export interface Iteration {
  readonly call: MethodCall;
  readonly method: string;
  readonly accumulation: Accumulation;
  readonly collectionKind: CollectionKind;
  readonly callback: ts.Node;
  /** The callback, if it is written in place, so that its body becomes that of the loop. */
  readonly inline: InlineFunction | undefined;
  /** The second argument of `reduce`. */
  readonly initial: ts.Node | undefined;
  /** The parameters of an inline callback. */
  readonly parameters: ParametersByRole;
  /** How many arguments the callback takes, not counting an accumulator. */
  readonly arity: number;
  readonly needsKey: boolean;
  readonly needsWhole: boolean;
}

type ParametersByRole = Readonly<
  Record<'accumulator' | 'element' | 'key' | 'whole', ts.ParameterDeclaration | undefined>
>;

/** Reads such a call, and refuses one that no loop would do the same as. */
export function iterationOf(facts: Facts, call: MethodCall): Iteration {
  const method = isMapForEffect(call) ? 'forEach' : methodNameOf(call);
  const accumulation = accumulationFor(method);
  const collectionKind = collectionKindOf(facts, call);
  const [argument, initial] = call.arguments;
  if (!accumulation || !collectionKind || !argument) throw refusalOf(call, 'has no loop form here');
  requirePlainCall(call);
  const callback = unwrap(argument);
  const inline = isInlineFunction(callback) ? callback : undefined;
  const isReduce = method === 'reduce';
  if (inline) requireInlinable(inline, ARGUMENTS_OF_A_TURN + (isReduce ? 1 : 0));
  else requireNotComputed(callback);

  const parameters = parametersByRole(inline, isReduce);
  const arity = arityOf(facts, callback) - (isReduce ? 1 : 0);
  const takes = (parameter: ts.ParameterDeclaration | undefined, position: number): boolean =>
    parameter ? isUsed(parameter) : arity > position;
  const needsKey = takes(parameters.key, 1) || method === 'findIndex';
  const needsWhole = takes(parameters.whole, 2);
  if (needsKey || collectionKind !== 'array') requireIterators(facts, call);
  return {
    call,
    method,
    accumulation,
    collectionKind,
    callback,
    inline,
    initial,
    parameters,
    arity,
    needsKey,
    needsWhole,
  };
}

/** Nobody reads its results, so the loop need not gather them. */
function isMapForEffect(call: MethodCall): boolean {
  return methodNameOf(call) === 'map' && ts.isExpressionStatement(call.parent);
}

function collectionKindOf(facts: Facts, call: MethodCall): CollectionKind | undefined {
  if (mayHaveHoles(receiverOf(call))) return undefined;
  const api = apiOf(facts, call);
  if (!api) return untypedCollectionKindOf(facts.codebase, call);
  const owner = OWNER_OF_BUILT_IN.exec(api)?.[1] ?? '';
  const kind = COLLECTION_KINDS.get(owner);
  if (kind) return kind;
  return TYPED_ARRAY_NAME.test(owner) && !TYPED_ARRAY_BUILDERS.has(methodNameOf(call)) ? 'array' : undefined;
}

/** `for…of` visits the holes of `new Array(n)`, which the methods skip. */
function mayHaveHoles(collection: ts.Node): boolean {
  return calleeNameOf(throughConstant(collection)) === 'Array' && rootOf(collection) === collection;
}

function parametersByRole(inline: InlineFunction | undefined, isReduce: boolean): ParametersByRole {
  const all = inline ? parametersOf(inline) : [];
  const [accumulator, element, key, whole] = isReduce ? all : [undefined, ...all];
  return { accumulator, element, key, whole };
}

function arityOf(facts: Facts, callback: ts.Node): number {
  if (isInlineFunction(callback)) return parametersOf(callback).length;
  const signatures = signaturesOf(facts, facts.typeOf(callback));
  const takesAny = signatures.length === 0 || signatures.some(each => each.hasRestParameter);
  return takesAny ? ARGUMENTS_OF_A_TURN + 1 : Math.max(...signatures.map(each => each.parameters.length));
}

function refusalOf(call: MethodCall, fault: string): Refusal {
  return new Refusal(call, `this \`${methodNameOf(call)}\` ${fault}`, BY_HAND);
}

function requirePlainCall(call: MethodCall): void {
  const method = methodNameOf(call);
  const count = call.arguments.length;
  if (method === 'reduce' && count < 2) throw refusalOf(call, 'has no initial value');
  if (method === 'reduce' && count > 2) throw refusalOf(call, 'has a third argument, which `reduce` does not take');
  if (method !== 'reduce' && count > 1) throw refusalOf(call, 'has a `this` argument');
  if (method !== 'forEach' && ts.isOptionalChain(call)) throw refusalOf(call, 'stands in an optional chain');
}

function requireInlinable(fn: InlineFunction, argumentCount: number): void {
  const obstacle = obstacleToInlining(fn, { argumentCount, keepsBlock: true, scopesVars: true });
  if (!obstacle) return;
  throw new Refusal(fn, `the callback ${OBSTACLE_TEXTS[obstacle]}, so its body cannot move into a loop`, BY_HAND);
}

function requireNotComputed(callback: ts.Node): void {
  if (isReference(callback) || asMethodCall(callback, 'bind')) return;
  const reason = 'the callback is computed, and a loop would compute it on every turn';
  throw new Refusal(callback, reason, 'Put it in a constant first.');
}

function requireIterators(facts: Facts, call: MethodCall): void {
  if (facts.project.dialect.iterators) return;
  const reason = "the loop needs iterators, which the project's target lacks";
  throw new Refusal(call, reason, 'Set `downlevelIteration`, or write the loop by hand.');
}
