import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { canFallOffTheEnd } from '../../analysis/flow/paths.js';
import { isBinary, isPrimitiveLiteral, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { variableUsesIn } from '../../analysis/syntax/scope.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { excludesPromise } from '../../analysis/types/promise-types.js';
import { returnTypesOf } from '../../analysis/types/types.js';
import { isPlainInstance } from '../../analysis/untyped/prototypes.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, type Part, sourceOf } from '../editor/edit.js';
import { asStatement, contentsOf, indentFor, type Line, replaceStatement } from '../editor/statements.js';
import { indentOf } from '../editor/style.js';
import { Refusal } from '../plan/refusal.js';
import { blockScopeVars } from '../propagate/inlining.js';
import {
  addElse,
  type Guard,
  guardsAbove,
  invert,
  isInTailPosition,
  loneReturnIn,
  removeReturn,
} from './early-returns.js';
import { callOf } from './named-handlers.js';
import { holdsSettledValue } from './passed-along.js';
import type { HoistedSink, PipelineVariables } from './pipeline-variables.js';
import { deliver, type Sink, takesPromise } from './sinks.js';

/** Writes the statements that run one handler of a pipeline and hand its result to a sink. */
export class HandlerWriter {
  /** What becomes of the `return` statements in the handlers' bodies. */
  readonly edits: Edit[] = [];
  private readonly facts: Facts;
  private readonly variables: PipelineVariables;

  constructor(facts: Facts, variables: PipelineVariables) {
    this.facts = facts;
    this.variables = variables;
  }

  /** `argument` is for a handler that is given by name, and so is called. An inline one leaves only its body. */
  write(handler: ts.Node, argument: string, sink: Sink, indent: string): Line[] {
    if (!isInlineFunction(handler)) return [this.call(handler, argument, sink)];
    if (ts.isBlock(handler.body)) return this.inlineBlock(handler, handler.body, sink, indent);
    return this.handOver(handler.body, sink, indent);
  }

  private call(handler: ts.Node, argument: string, sink: Sink): Line {
    const results = returnTypesOf(this.facts, this.facts.typeOf(handler));
    const givesNoPromise = results.length > 0 && results.every(type => excludesPromise(this.facts, type));
    const call = callOf(this.facts, handler, argument);
    return deliver(sink, takesPromise(sink) || givesNoPromise ? call : ['await ', ...call]);
  }

  private inlineBlock(handler: InlineFunction, body: ts.Block, sink: Sink, indent: string): Line[] {
    if (this.onlyLeaves(loneReturnIn(body), sink)) return [];
    const returns = ownNodesIn(handler, SyntaxKind.ReturnStatement);
    if (sink.kind !== 'return' && !returns.every(isInTailPosition))
      throw new Refusal(handler, 'a handler returns from inside a loop, a `try` or a branch that may also go on');
    const { before, sink: target, after } = this.hoistFor(handler, returns, sink);
    const gone = sink.kind === 'return' ? [] : guardsAbove(returns).flatMap(guard => this.skipRestAfter(guard, target));
    for (const statement of returns.filter(each => !gone.includes(each))) this.redirect(statement, target);
    this.edits.push(...blockScopeVars(handler));

    const contents = contentsOf(body, indent);
    const startsUndefined = before.length > 0;
    const lines =
      canFallOffTheEnd(handler) && !startsUndefined
        ? withImplicitResult(contents, target, returns.length > 0)
        : contents;
    return [...before, ...lines, ...after];
  }

  private hoistFor(handler: InlineFunction, returns: readonly ts.Node[], sink: Sink): HoistedSink {
    const isStraight = returns.length === 1 && returns[0]?.parent === handler.body;
    if (isStraight) return { before: [], sink, after: [] };
    // The target of a body that returns only some of the time is reset before it, which the body must not see.
    const resetsTarget = sink.kind === 'assign' && returns.length > 0 && canFallOffTheEnd(handler);
    const seesReset = resetsTarget && variableUsesIn(handler).some(use => this.variables.nameAt(use) === sink.target);
    return seesReset ? this.variables.throughTemporary(sink) : this.variables.hoist(sink);
  }

  /** Gives the `return` that this does away with, if there is one. */
  private skipRestAfter(guard: Guard, sink: Sink): ts.Node[] {
    const { statements } = guard.parent;
    const last = statements.at(-1);
    if (statements.at(-2) === guard && this.onlyLeaves(last, sink)) return [];
    const lone = loneReturnIn(guard.thenStatement);
    const onlyLeaves = lone !== undefined && this.onlyLeaves(lone, sink);
    this.edits.push(onlyLeaves ? invert(guard) : addElse(guard));
    return onlyLeaves ? [lone] : [];
  }

  private onlyLeaves(statement: ts.Node | undefined, sink: Sink): boolean {
    if (!statement || !ts.isReturnStatement(statement)) return false;
    return statement.expression ? this.hasNoEffect(statement.expression, sink) : sink.kind === 'discard';
  }

  /** Makes a `return` give its value to the sink. */
  private redirect(statement: ts.ReturnStatement, sink: Sink): void {
    const { expression } = statement;
    const isRightAlready = expression ? takesPromise(sink) : sink.kind === 'return';
    if (isRightAlready) return;
    const lines = expression ? this.handOver(expression, sink, indentFor(statement)) : handOverUndefined(sink);
    this.edits.push(lines.length === 0 ? removeReturn(statement) : replaceStatement(statement, lines));
  }

  private handOver(result: ts.Node, sink: Sink, indent: string): Line[] {
    const value = withoutParentheses(result);
    if (this.hasNoEffect(value, sink)) return [];
    const keepsParentheses = isBinary(value, SyntaxKind.CommaToken);
    const source = movedTo(indent, keepsParentheses ? result : value);
    const parts: Part[] = !takesPromise(sink) && this.mayBePromise(value) ? awaited(value, source) : [source];
    return [deliver(sink, sink.kind === 'discard' ? asStatement(value, parts) : parts)];
  }

  private hasNoEffect(value: ts.Node, sink: Sink): boolean {
    if (!ts.isIdentifier(value) || this.mayBePromise(value))
      return sink.kind === 'discard' && isPrimitiveLiteral(value);
    return sink.kind === 'discard' || (sink.kind === 'assign' && sink.target === this.variables.nameAt(value));
  }

  private mayBePromise(value: ts.Node): boolean {
    if (holdsSettledValue(value) || isPlainInstance(this.facts.codebase, value)) return false;
    return !excludesPromise(this.facts, this.facts.typeOf(value));
  }
}

/** A copy of an expression for a statement at `indent`. */
export function movedTo(indent: string, node: ts.Node): Part {
  return sourceOf(node, { shift: { from: indentOf(node), to: indent }, bare: true });
}

function handOverUndefined(sink: Sink): Line[] {
  return sink.kind === 'discard' ? [] : [deliver(sink, ['undefined'])];
}

/** Adds what a body needs that can end without a `return`. */
function withImplicitResult(contents: readonly Line[], sink: Sink, hasReturns: boolean): readonly Line[] {
  if (sink.kind === 'return') return sink.isLast ? contents : [...contents, ['return', END]];
  if (sink.kind !== 'assign') return contents;
  // A branch that returns must have the last word.
  const reset = deliver(sink, ['undefined']);
  return hasReturns ? [reset, ...contents] : [...contents, reset];
}
