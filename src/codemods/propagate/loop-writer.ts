import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { placeOf } from '../../analysis/shared-state/places.js';
import { asMethodCall, type MethodCall, receiverOf, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { END, type Part, sourceOf } from '../editor/edit.js';
import type { Names } from '../editor/names.js';
import { blockOf, type Line } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import { type Iteration, iterationOf } from './iteration.js';
import { type LoopBody, writeBody } from './loop-body.js';
import {
  declareParameters,
  declareResult,
  type LoopVariables,
  nameVariables,
  renameAccumulator,
} from './loop-variables.js';

export interface Loop extends LoopBody {
  /** The variable that holds the call's result afterwards. */
  readonly result: string;
}

/** The collection's expression, as it can stand before a dot and as it can stand alone. */
interface Collection {
  readonly beforeDot: Part;
  readonly alone: Part;
}

/** Writes an array method's call as statements at `indent`. With `variable`, they also declare and fill that. */
export function writeLoop(
  names: Names,
  facts: Facts,
  call: MethodCall,
  indent: string,
  variable: ts.VariableDeclaration | undefined,
): Loop {
  const iteration = iterationOf(facts, call);
  const variables = nameVariables(names, iteration, variable);
  const { items, result } = variables;
  const unit = styleAt(call).indent;

  const written = collectionOf(call, indent);
  const itemsLines: Line[] = items ? [[`const ${items} = `, written.alone, END]] : [];
  const resultLines = declareResult(facts, iteration, result, variable);
  const head = headOf(iteration, variables, items ? { beforeDot: items, alone: items } : written);
  const body = writeBody({ facts, iteration, variables }, indent + unit);
  const block = blockOf(indent, unit, [...declareParameters(iteration, variables), ...body.lines]);
  return {
    lines: [...itemsLines, ...resultLines, [...head, ...block]],
    edits: [...body.edits, ...renameAccumulator(iteration, result)],
    result,
  };
}

function collectionOf(call: MethodCall, indent: string): Collection {
  const receiver = call.expression.expression;
  const shift = { from: indentOf(receiver), to: indent };
  return {
    beforeDot: sourceOf(receiver, { shift }),
    alone: sourceOf(withoutParentheses(receiver), { shift, bare: true }),
  };
}

function headOf(iteration: Iteration, variables: LoopVariables, collection: Collection): Part[] {
  const { keyword, index, item, label } = variables;
  const binding = visitsPairs(iteration) ? `[${index}, ${item}]` : item;
  return [`${label && `${label}: `}for (${keyword} ${binding} of `, ...iterableOf(iteration, collection), ') '];
}

function visitsPairs({ needsKey, collectionKind }: Iteration): boolean {
  return needsKey && collectionKind !== 'set';
}

function iterableOf(iteration: Iteration, collection: Collection): Part[] {
  const { call } = iteration;
  const view = viewOf(iteration);
  const dot = call.expression.questionDotToken ? '?.' : '.';
  const iterable: Part[] = view ? [collection.beforeDot, `${dot}${view}()`] : [collection.alone];
  if (ts.isOptionalChain(call)) iterable.push(' ?? []');
  // `forEach` does not visit what its callback appends to an array.
  return appendsToItsArray(iteration) ? ['[...', ...iterable, ']'] : iterable;
}

/** The method that gives what the loop visits, unless the collection does so itself. */
function viewOf(iteration: Iteration): 'entries' | 'values' | undefined {
  if (iteration.collectionKind === 'map') return visitsPairs(iteration) ? undefined : 'values';
  return visitsPairs(iteration) ? 'entries' : undefined;
}

function appendsToItsArray({ call, collectionKind, inline }: Iteration): boolean {
  if (collectionKind !== 'array' || !inline) return false;
  const place = placeOf(call.expression.expression);
  if (place === undefined) return false;
  return nodesIn(inline, SyntaxKind.CallExpression)
    .flatMap(each => asMethodCall(each, 'push') ?? [])
    .some(push => placeOf(receiverOf(push)) === place);
}
