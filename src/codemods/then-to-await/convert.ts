import * as ts from 'typescript/ast';
import { canAwaitAt } from '../../analysis/runtime/awaitability.js';
import type { MethodCall } from '../../analysis/syntax/expressions.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { anchor, type Edit, LAYERS, type Part, replace, replaceRange } from '../editor/edit.js';
import { blockOf, indentFor, type Line, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import { addAsync } from '../fix/promises.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { requireCanGainAsync } from './gaining-async.js';
import { PipelineWriter } from './pipeline-writer.js';
import { requireConvertible } from './pipelines.js';
import { returnPlainValues } from './settled-results.js';
import { isAwaited, isGuarded, sinkOf } from './sinks.js';

/** Replaces the pipeline that ends in this link with statements that await. */
export function convertPipeline(planner: Planner, lastLink: MethodCall): Change {
  return planner.change('then', lastLink, (end, facts): Plan => {
    requireConvertible(facts, end);
    const whole = withAwaitAndParentheses(end);
    const sink = sinkOf(whole);
    if (!isAwaited(whole) && isGuarded(end)) {
      const reason = 'the chain is returned from inside a `try`, which would then see its errors and wait for it';
      throw new Refusal(end, reason);
    }
    const container = containerOf(end);
    const needsAsync = !canAwaitAt(facts, end);
    if (needsAsync) requireCanGainAsync(planner, facts, container);

    const writer = new PipelineWriter(planner.names, facts, end);
    const edit = placeStatements(whole, indent => writer.write(sink, indent));
    const requires = ts.isSourceFile(container) ? [] : [keepInPlace(planner, container)];
    if (needsAsync && ts.isFunctionLikeDeclaration(container))
      requires.push(addAsync(planner, container), returnPlainValues(planner, container));
    return { edits: [edit, ...closeCallAfter(whole), ...writer.edits], requires };
  });
}

function withAwaitAndParentheses(end: MethodCall): ts.Node {
  const outer = withParentheses(end);
  return ts.isAwaitExpression(outer.parent) ? withParentheses(outer.parent) : outer;
}

function withParentheses(node: ts.Node): ts.Node {
  return ts.isParenthesizedExpression(node.parent) ? withParentheses(node.parent) : node;
}

/** Clashes with an edit that dissolves the function, so a pipeline in another's handler waits for the next round. */
function keepInPlace(planner: Planner, container: ts.Node): Change {
  return planner.change('anchor', container, own => ({ edits: [anchor(own)] }));
}

function placeStatements(whole: ts.Node, write: (indent: string) => Line[]): Edit {
  const { parent } = whole;
  if (ts.isArrowFunction(parent)) {
    const indent = indentOf(parent);
    const unit = styleAt(whole).indent;
    return replaceBody(parent, blockOf(indent, unit, write(indent + unit)));
  }
  const statement = statementAt(whole);
  return replaceStatement(statement, write(indentFor(statement)));
}

/** Starts right after the arrow, since the body may have stood on a line of its own. */
function replaceBody(arrow: ts.ArrowFunction, block: readonly Part[]): Edit {
  const { body } = arrow;
  const file = arrow.getSourceFile();
  const hasLeadingComment = file.text.slice(body.pos, body.getStart()).trim() !== '';
  if (hasLeadingComment) return replace(body, block, LAYERS.statement);
  return replaceRange(file, body.pos, body.end, [' ', ...block]);
}

const CLOSES_ON_NEXT_LINE = /^,?\s*\n\s*\)$/;

/** A `)` that had a line of its own for the sake of an arrow's body now follows the brace of its block. */
function closeCallAfter({ parent: arrow }: ts.Node): Edit[] {
  const call = arrow.parent;
  if (!ts.isArrowFunction(arrow) || !ts.isCallExpression(call)) return [];
  const file = call.getSourceFile();
  const isOnLineOfCall = !file.text.slice(call.expression.end, arrow.getStart()).includes('\n');
  if (!isOnLineOfCall || !CLOSES_ON_NEXT_LINE.test(file.text.slice(arrow.end, call.end))) return [];
  return [{ ...replaceRange(file, arrow.end, call.end - 1, []), isOptional: true }];
}

function statementAt({ parent }: ts.Node): ts.Node {
  if (ts.isVariableDeclaration(parent)) return parent.parent.parent;
  return ts.isBinaryExpression(parent) ? parent.parent : parent;
}
