import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { canAwaitAt } from '../../analysis/runtime/awaitability.js';
import type { Facts } from '../../analysis/facts.js';
import { pipelineOf, destinationOf } from '../../analysis/flow/promise-flow.js';
import {
  asMethodCall,
  asPlainAssignment,
  type MethodCall,
  methodNameOf,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { isExported } from '../../analysis/syntax/scope.js';
import { catchFor, cleanUpFor, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, nodesIn } from '../../analysis/syntax/tree.js';
import { isAlwaysPromise, isNativePromise } from '../../analysis/types/promise-types.js';
import { returnTypeOfFunction } from '../../analysis/types/types.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { PipelineWriter, type Sink } from './pipeline-writer.js';
import { anchor, type Edit, LAYERS, type Part, replace, replaceRange } from '../editor/edit.js';
import { blockOf, indentFor, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { requireCanBeAsync } from '../propagate/blockers.js';
import { Refusal } from '../plan/refusal.js';
import { addAsync } from '../fix/promises.js';

/** The last links of a file's promise chains that are returned or awaited. */
export function pipelinesIn(facts: Facts, file: ts.SourceFile): MethodCall[] {
  const ends = nodesIn(file, SyntaxKind.CallExpression)
    .flatMap(call => asMethodCall(call, PROMISE_METHODS) ?? [])
    .filter(call => ['awaited', 'returned'].includes(destinationOf(call).kind));
  const isReal = facts.questions.map(ends, end => {
    const type = facts.typeOf(pipelineOf(end).head);
    return isAlwaysPromise(facts, type) && isNativePromise(facts, type) && !ts.isOptionalChain(end) && !isIdiom(end);
  });
  return ends.filter((_, index) => isReal[index]);
}

/** One short link whose handlers only give constants, as in `await p.catch(() => null)`, reads worse as a `try`. */
function isIdiom(end: MethodCall): boolean {
  const isConstant = (handler: ts.Node): boolean =>
    ts.isArrowFunction(handler) &&
    handler.parameters.length === 0 &&
    /^(?:true|false|null|undefined|\{\s*\})$/.test(handler.body.getText());
  return (
    pipelineOf(end).links.length === 1 &&
    destinationOf(end).kind === 'awaited' &&
    end.arguments.every(isConstant) &&
    (methodNameOf(end) === 'catch' || end.arguments.length === 2)
  );
}

export function convertPipeline(planner: Planner, chain: MethodCall): Change {
  return planner.change('then', chain, (end, facts): Plan => {
    let whole: ts.Node = end;
    while (
      ts.isParenthesizedExpression(whole.parent) ||
      (ts.isAwaitExpression(whole.parent) && withoutParentheses(whole) === end)
    )
      whole = whole.parent;
    const { parent } = whole;
    const container = containerOf(end);
    const isAwaited = ts.isAwaitExpression(withoutParentheses(whole));
    const sink = sinkOf(whole, isAwaited);
    if (!isAwaited && (catchFor(end) ?? cleanUpFor(end)))
      throw new Refusal(
        end,
        'the chain is returned from inside a `try`, which would then see its errors and wait for it',
      );

    const needsAsync = !canAwaitAt(facts, end);
    if (needsAsync) {
      requireCanBeAsync(facts, container);
      const returned = returnTypeOfFunction(facts, container);
      if (!returned || !isAlwaysPromise(facts, returned) || isAsync(container))
        throw new Refusal(
          container,
          'the function does not always return a promise, so making it async would change its type',
        );
    }
    const writer = new PipelineWriter(planner, facts, end);
    const unit = styleAt(end).indent;
    const edit = ts.isArrowFunction(parent)
      ? replaceBody(parent, blockOf(indentOf(parent), unit, writer.write(sink, indentOf(parent) + unit)))
      : replaceStatement(statementAt(whole), writer.write(sink, indentFor(statementAt(whole))));
    // The anchor keeps a chain inside another's handler for the next round.
    const anchors = ts.isSourceFile(container)
      ? []
      : [planner.change('anchor', container, own => ({ edits: [anchor(own)] }))];
    return {
      edits: [edit, ...writer.edits],
      requires: [
        ...anchors,
        ...(needsAsync && ts.isFunctionLikeDeclaration(container) ? [addAsync(planner, container)] : []),
      ],
    };
  });
}

/** Starts right after the arrow, since the body may have stood on a line of its own. */
function replaceBody(arrow: ts.ArrowFunction, block: readonly Part[]): Edit {
  const { body } = arrow;
  const file = arrow.getSourceFile();
  return file.text.slice(body.pos, body.getStart()).trim() === ''
    ? replaceRange(file, body.pos, body.end, [' ', ...block])
    : replace(body, block, LAYERS.statement);
}

function statementAt(whole: ts.Node): ts.Node {
  return ts.isVariableDeclaration(whole.parent)
    ? whole.parent.parent.parent
    : ts.isBinaryExpression(whole.parent)
      ? whole.parent.parent
      : whole.parent;
}

function sinkOf(whole: ts.Node, isAwaited: boolean): Sink {
  const { parent } = whole;
  const container = containerOf(whole);
  if (ts.isArrowFunction(parent)) return { kind: 'return', isLast: true, isGuarded: false };
  if (ts.isReturnStatement(parent)) {
    const isLast =
      ts.isFunctionLikeDeclaration(container) &&
      parent.parent === container.body &&
      statementsOf(parent.parent)?.at(-1) === parent;
    return { kind: 'return', isLast, isGuarded: (catchFor(whole) ?? cleanUpFor(whole)) !== undefined };
  }
  if (isAwaited && ts.isExpressionStatement(parent)) return { kind: 'discard' };
  const assignment = asPlainAssignment(parent);
  if (isAwaited && assignment && ts.isIdentifier(assignment.left) && ts.isExpressionStatement(assignment.parent))
    return { kind: 'assign', target: assignment.left.text };
  const list = parent.parent;
  const isSole =
    isAwaited &&
    ts.isVariableDeclaration(parent) &&
    ts.isVariableDeclarationList(list) &&
    list.declarations.length === 1 &&
    ts.isVariableStatement(list.parent) &&
    statementsOf(list.parent.parent) !== undefined &&
    !isExported(parent) &&
    /^(?:const|let)\b/.test(list.getText());
  if (isSole) return { kind: 'declare', variable: parent, value: whole };
  throw new Refusal(
    whole,
    'the chain stands in the middle of an expression',
    'Put its result in a constant first, and run this again.',
  );
}
