import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { handlersOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { type MethodCall, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, type Part, sourceOf } from '../editor/edit.js';
import type { Names } from '../editor/names.js';
import { blockOf, type Line } from '../editor/statements.js';
import { styleAt } from '../editor/style.js';
import { Refusal } from '../plan/refusal.js';
import { isUsed } from '../propagate/variables.js';
import { mayThrowAtOnce } from './early-throws.js';
import { isAwaitedAllTheWayUp, isEmptyPromise } from './empty-heads.js';
import { requireInlinable } from './handler-checks.js';
import { HandlerWriter, movedTo } from './handler-writer.js';
import { requireCallableLater, takesArgument } from './named-handlers.js';
import { PipelineVariables } from './pipeline-variables.js';
import { resolvedValueOf } from './settled-results.js';
import { deliver, DISCARD, guarded, type Sink } from './sinks.js';

const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//g;

/** How the value before a `then` gets to its handler. */
interface Inlet {
  readonly receiver: Sink;
  /** What a handler that is given by name is called with. */
  readonly argument: string;
}

/** Writes a pipeline as statements in which each handler sees exactly the errors it saw before. */
export class PipelineWriter {
  private readonly names: Names;
  private readonly facts: Facts;
  private readonly end: MethodCall;
  private readonly head: ts.Node;
  private readonly links: readonly MethodCall[];
  /** The links that take a `try`. */
  private readonly attempts: readonly MethodCall[];
  private readonly unit: string;
  private readonly variables: PipelineVariables;
  private readonly handlers: HandlerWriter;
  /** The constant that holds the head's promise, if that is made ahead of the `try`. */
  private pending: string | undefined;

  constructor(names: Names, facts: Facts, end: MethodCall) {
    this.names = names;
    this.facts = facts;
    this.end = end;
    this.links = pipelineOf(end).links;
    this.attempts = this.links.filter(needsTry);
    this.head = withoutParentheses(inputOf(this.links[0] ?? end));
    this.unit = styleAt(end).indent;
    this.variables = new PipelineVariables(names, facts, end);
    this.handlers = new HandlerWriter(facts, this.variables);
  }

  /** Changes inside the handlers' bodies, which the written statements copy. */
  get edits(): Edit[] {
    return [...this.variables.edits, ...this.handlers.edits];
  }

  write(sink: Sink, indent: string): Line[] {
    const isUnbroken = this.links.slice(1).every((link, index) => inputOf(link) === this.links[index]);
    if (!isUnbroken) throw new Refusal(this.end, 'the chain has parentheses or a type assertion in it');
    this.variables.noteTargets(sink, this.links);
    for (const link of this.links) this.prepare(link);
    const start = this.startAhead(indent);
    return [...this.commentsBetweenLinks(), ...start, ...this.upTo(this.links.length, sink, indent)];
  }

  /** Checks that a link's handlers can be written as statements, and renames the variables that would collide. */
  private prepare(link: MethodCall): void {
    if (link.typeArguments) throw new Refusal(link, 'a link has type arguments');
    const { onValue, onError, onSettled } = handlersOf(link);
    for (const handler of [onValue, onError, onSettled].filter(each => each !== undefined)) {
      if (!isInlineFunction(handler)) {
        requireCallableLater(this.facts, handler);
        continue;
      }
      requireInlinable(handler, handler === onSettled ? 0 : 1);
      if (handler === onValue) this.variables.moveOutOf(handler, this.attemptAround(link));
      else this.variables.keepInside(handler);
    }
  }

  /** The link for which the innermost `try` around a link's handler is written. */
  private attemptAround(link: MethodCall): MethodCall | undefined {
    return this.attempts.find(later => later.end > link.end);
  }

  /** An error thrown before there is a promise never reached the handlers, so it must stay outside the `try`. */
  private startAhead(indent: string): Line[] {
    if (this.attempts.length === 0 || !mayThrowAtOnce(this.facts, this.head)) return [];
    this.pending = this.variables.fresh('pending');
    return [[`const ${this.pending} = `, movedTo(indent, this.head), END]];
  }

  /** The statements for the head and the first `count` links. Each handler's sink is the inlet of the next one. */
  private upTo(count: number, sink: Sink, indent: string): Line[] {
    const steps: { handler: ts.Node; argument: string; sink: Sink }[] = [];
    let receiver = sink;
    let index = count - 1;
    for (let link = this.links[index]; link && !needsTry(link); link = this.links[--index]) {
      const { onValue } = handlersOf(link);
      if (!onValue) continue;
      const inlet = this.inletOf(onValue, link);
      steps.push({ handler: onValue, argument: inlet.argument, sink: receiver });
      receiver = inlet.receiver;
    }
    const first = this.opening(index, receiver, indent);
    const rest = steps.reverse().flatMap(step => this.handlers.write(step.handler, step.argument, step.sink, indent));
    return [...first, ...rest];
  }

  /** What a run of plain `then` links starts from: the `try` for the link at `index`, or else the head. */
  private opening(index: number, sink: Sink, indent: string): Line[] {
    const link = this.links[index];
    if (!link) return this.isHeadNeedless(sink) ? [] : [deliver(sink, this.awaitedHead(indent))];
    const { onValue, onError, onSettled } = handlersOf(link);
    if (onValue && onError) return this.eitherHandler(link, index, { onValue, onError }, sink, indent);

    const {
      before,
      sink: target,
      after,
    } = onError ? this.variables.hoist(sink) : this.variables.throughTemporary(sink);
    const attempt = this.tryBlock(index, guarded(target), indent);
    const clause = onError ? this.catchClause(onError, target, indent) : this.finallyClause(onSettled ?? link, indent);
    return [...before, [...attempt, ...clause], ...after];
  }

  private isHeadNeedless(sink: Sink): boolean {
    if (sink.kind !== 'discard' || !isEmptyPromise(this.head)) return false;
    return isAwaitedAllTheWayUp(this.facts.codebase, this.end);
  }

  private awaitedHead(indent: string): Part[] {
    if (this.pending) return [`await ${this.pending}`];
    const value = resolvedValueOf(this.head) ?? this.head;
    return awaited(value, movedTo(indent, value));
  }

  /** In `then(onValue, onError)` the second handler does not see the errors of the first, which follows the `try`. */
  private eitherHandler(
    link: MethodCall,
    index: number,
    { onValue, onError }: { readonly onValue: ts.Node; readonly onError: ts.Node },
    sink: Sink,
    indent: string,
  ): Line[] {
    if (sink.kind !== 'return') {
      const reason = 'a `then` with two handlers is not the last link of a returned chain, and would need a flag';
      throw new Refusal(link, reason);
    }
    const { receiver, argument } = this.inletOf(onValue, link);
    const { before, sink: target, after } = this.variables.hoist(receiver);
    const attempt = this.tryBlock(index, target, indent);
    const clause = this.catchClause(onError, { ...sink, isLast: false }, indent);
    return [...before, [...attempt, ...clause], ...after, ...this.handlers.write(onValue, argument, sink, indent)];
  }

  private tryBlock(count: number, sink: Sink, indent: string): Part[] {
    return ['try ', ...blockOf(indent, this.unit, this.upTo(count, sink, indent + this.unit))];
  }

  private catchClause(handler: ts.Node, sink: Sink, indent: string): Part[] {
    const error = this.isCalledWithArgument(handler) ? this.names.within(handler, 'error') : '';
    const binding = error ? [`(${error}) `] : catchBindingOf(handler);
    const lines = this.handlers.write(handler, error, sink, indent + this.unit);
    return [' catch ', ...binding, ...blockOf(indent, this.unit, lines)];
  }

  private finallyClause(handler: ts.Node, indent: string): Part[] {
    return [' finally ', ...blockOf(indent, this.unit, this.handlers.write(handler, '', DISCARD, indent + this.unit))];
  }

  private inletOf(handler: ts.Node, link: MethodCall): Inlet {
    const value = inputOf(link);
    if (this.isCalledWithArgument(handler)) {
      const argument = this.variables.fresh('value');
      return { receiver: { kind: 'declare', variable: argument, value }, argument };
    }
    const parameter = inlineParameterOf(handler);
    if (!parameter || !isUsed(parameter)) return { receiver: DISCARD, argument: '' };
    return { receiver: this.variables.sinkFor(parameter, value), argument: '' };
  }

  private isCalledWithArgument(handler: ts.Node): boolean {
    return !isInlineFunction(handler) && takesArgument(this.facts, handler);
  }

  /** Comments that stand between the links and handlers, and so are in none of the code that is copied. */
  private commentsBetweenLinks(): Line[] {
    const { text } = this.end.getSourceFile();
    const handlers = this.links.flatMap(link => [...link.arguments]);
    const copied = [this.head, ...handlers.map(handler => (isInlineFunction(handler) ? handler.body : handler))];
    const gaps = copied.map((node, index) => text.slice(node.end, copied[index + 1]?.getStart() ?? this.end.end));
    return gaps.flatMap(gap => gap.match(COMMENT) ?? []).map(comment => [comment.replaceAll('\r\n', '\n')]);
  }
}

/** The promise that a link is called on. */
function inputOf(link: MethodCall): ts.Node {
  return link.expression.expression;
}

function needsTry(link: MethodCall): boolean {
  const { onError, onSettled } = handlersOf(link);
  return onError !== undefined || onSettled !== undefined;
}

function inlineParameterOf(handler: ts.Node): ts.ParameterDeclaration | undefined {
  return isInlineFunction(handler) ? parametersOf(handler)[0] : undefined;
}

/** The variable of a `catch` may have no type but `any` or `unknown`. */
function catchBindingOf(handler: ts.Node): Part[] {
  const parameter = inlineParameterOf(handler);
  if (!parameter) return [];
  const kind = isJavaScript(handler) ? undefined : parameter.type?.kind;
  const keepsType = kind === SyntaxKind.AnyKeyword || kind === SyntaxKind.UnknownKeyword;
  return ['(', sourceOf(keepsType ? parameter : parameter.name), ') '];
}
