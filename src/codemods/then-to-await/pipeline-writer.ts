import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { canFallOffTheEnd } from '../../analysis/flow/paths.js';
import { pipelineOf, handlersOf } from '../../analysis/flow/promise-flow.js';
import {
  declaredNameOf,
  isBinary,
  isPrimitiveLiteral,
  isReference,
  type MethodCall,
  nameNodeOf,
  quote,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import {
  type InlineFunction,
  isAsync,
  isGenerator,
  isInlineFunction,
  parametersOf,
  usesOwnContext,
} from '../../analysis/syntax/functions.js';
import {
  bindingsOf,
  boundBy,
  declarationOf,
  isReassigned,
  lookUp,
  usesOf,
  variableUsesIn,
} from '../../analysis/syntax/scope.js';
import { isVar } from '../../analysis/syntax/statements.js';
import { containerOf, contains, isJavaScript, ownNodesIn } from '../../analysis/syntax/tree.js';
import { definitionOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { excludesPromise, includesNullish } from '../../analysis/types/promise-types.js';
import { isAny, returnTypesOf, signaturesOf } from '../../analysis/types/types.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, type Part, replace, sourceOf } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import { annotationFor } from '../editor/signatures.js';
import {
  asStatement,
  blockOf,
  contentsOf,
  indentFor,
  type Line,
  removeStatement,
  replaceStatement,
} from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Where the value of a chain, or of its first links, has to go. */
export type Sink =
  /** `isGuarded`: inside a `try`, where a promise must be awaited before it is returned. */
  | { readonly kind: 'return'; readonly isLast: boolean; readonly isGuarded: boolean }
  | { readonly kind: 'discard' }
  | { readonly kind: 'assign'; readonly target: string }
  /** A variable that is not declared yet: a handler's parameter, the statement's own variable, or a new name. */
  | {
      readonly kind: 'declare';
      readonly variable: ts.ParameterDeclaration | ts.VariableDeclaration | string;
      readonly value: ts.Node;
    };

/** Writes a promise chain as statements in which each handler sees exactly the errors it saw before. */
export class PipelineWriter {
  /** Changes inside the handlers' bodies, which the statements copy. */
  readonly edits: Edit[] = [];
  private readonly planner: Planner;
  private readonly facts: Facts;
  private readonly end: MethodCall;
  private readonly head: ts.Node;
  private readonly links: readonly MethodCall[];
  private readonly unit: string;
  private readonly renamed = new Map<ts.Node, string>();
  /** The variables that handlers' results may be assigned to, which a handler's own variables must not hide. */
  private readonly targets = new Set<string>();
  private start: string | undefined;

  constructor(planner: Planner, facts: Facts, end: MethodCall) {
    this.planner = planner;
    this.facts = facts;
    this.end = end;
    this.links = pipelineOf(end).links;
    this.head = withoutParentheses(this.links[0]?.expression.expression ?? end);
    this.unit = styleAt(end).indent;
  }

  write(sink: Sink, indent: string): Line[] {
    if (this.links.slice(1).some((link, index) => link.expression.expression !== this.links[index]))
      throw new Refusal(this.end, 'the chain has parentheses or a type assertion in it');
    if (sink.kind === 'assign') this.targets.add(sink.target);
    if (sink.kind === 'declare' && typeof sink.variable !== 'string') this.targets.add(sink.variable.name.getText());
    for (const { onValue } of this.links.map(handlersOf))
      if (onValue && isInlineFunction(onValue)) this.targets.add(onValue.parameters[0]?.name.getText() ?? '');
    for (const link of this.links) this.prepare(link);
    const before: Line[] = this.commentsBetweenLinks().map(comment => [comment]);
    // An error thrown before there is a promise never reached the handlers, so it must stay outside the `try`.
    if (this.links.some(link => handlersOf(link).onError ?? handlersOf(link).onSettled) && this.mayThrowAtOnce()) {
      this.start = this.planner.names.fresh(this.end, 'pending');
      before.push([`const ${this.start} = `, this.moved(this.head, indent), END]);
    }
    return [...before, ...this.upTo(this.links.length, sink, indent)];
  }

  /** The statements for the head and the first `count` links. */
  private upTo(count: number, sink: Sink, indent: string): Line[] {
    const link = this.links[count - 1];
    if (!link)
      return this.deliver(
        sink,
        this.start ? [`await ${this.start}`] : awaited(this.head, this.moved(this.head, indent)),
      );
    const { onValue, onError, onSettled } = handlersOf(link);
    const before = link.expression.expression;
    if (!onError && !onSettled) {
      if (!onValue) return this.upTo(count - 1, sink, indent);
      const { receiver, argument } = this.inletOf(onValue, before);
      return [...this.upTo(count - 1, receiver, indent), ...this.run(onValue, argument, sink, indent)];
    }

    const inner = indent + this.unit;
    const block = (lines: readonly Line[]): Part[] => blockOf(indent, this.unit, lines);
    if (onValue && onError) {
      if (sink.kind !== 'return')
        throw new Refusal(
          link,
          'a `then` with two handlers is not the last link of a returned chain, and would need a flag',
        );
      const { receiver, argument } = this.inletOf(onValue, before);
      const { lines, sink: assign, after } = this.declareAhead(receiver);
      const attempt = [
        'try ',
        ...block(this.upTo(count - 1, assign, inner)),
        ...this.catchClause(onError, { ...sink, isLast: false }, indent),
      ];
      return [...lines, attempt, ...after, ...this.run(onValue, argument, sink, indent)];
    }
    const { lines, sink: outer, after } = this.declareAhead(sink);
    const attempt = block(this.upTo(count - 1, outer.kind === 'return' ? { ...outer, isGuarded: true } : outer, inner));
    const handler = onError
      ? this.catchClause(onError, outer, indent)
      : [' finally ', ...block(this.run(onSettled ?? link, '', { kind: 'discard' }, inner))];
    return [...lines, ['try ', ...attempt, ...handler], ...after];
  }

  private catchClause(handler: ts.Node, sink: Sink, indent: string): Part[] {
    const [parameter] = isInlineFunction(handler) ? parametersOf(handler) : [];
    const name =
      isInlineFunction(handler) || this.arityOf(handler) === 0 ? '' : this.planner.names.within(handler, 'error');
    const keepsType = parameter?.type && !isJavaScript(handler) && /^(?:any|unknown)$/.test(parameter.type.getText());
    const binding = parameter
      ? ['(', sourceOf(keepsType ? parameter : parameter.name), ') ']
      : name
        ? [`(${name}) `]
        : [];
    return [' catch ', ...binding, ...blockOf(indent, this.unit, this.run(handler, name, sink, indent + this.unit))];
  }

  /** How the value before a `then` gets to its handler. */
  private inletOf(handler: ts.Node, value: ts.Node): { receiver: Sink; argument: string } {
    if (isInlineFunction(handler)) {
      const [parameter] = parametersOf(handler);
      const isUsed = parameter !== undefined && boundBy(parameter).some(each => usesOf(each).length > 0);
      return { receiver: isUsed ? { kind: 'declare', variable: parameter, value } : { kind: 'discard' }, argument: '' };
    }
    const argument = this.arityOf(handler) === 0 ? '' : this.planner.names.fresh(this.end, 'value');
    return { receiver: argument ? { kind: 'declare', variable: argument, value } : { kind: 'discard' }, argument };
  }

  /** A variable that is set inside a `try` has to be declared before it. */
  private declareAhead(sink: Sink): { lines: Line[]; sink: Sink; after: Line[] } {
    if (sink.kind !== 'declare') return { lines: [], sink, after: [] };
    const { variable, value } = sink;
    const isPattern = typeof variable !== 'string' && !ts.isIdentifier(variable.name);
    const target =
      typeof variable === 'string'
        ? variable
        : isPattern
          ? this.planner.names.fresh(this.end, 'result')
          : (this.renamed.get(variable) ?? variable.name.getText());
    const type = this.facts.typeOf(value);
    const annotation =
      this.writtenTypeOf(variable) ||
      annotationFor(this.facts, this.facts.checker.getAwaitedType(type) ?? type, this.end);
    return {
      lines: [[`let ${target}`, annotation, END]],
      sink: { kind: 'assign', target },
      after: isPattern ? this.deliver(sink, [target]) : [],
    };
  }

  private writtenTypeOf(variable: ts.ParameterDeclaration | ts.VariableDeclaration | string): string {
    return typeof variable !== 'string' && variable.type && !isJavaScript(variable)
      ? `: ${variable.type.getText()}`
      : '';
  }

  private deliver(sink: Sink, value: readonly Part[]): Line[] {
    if (sink.kind === 'return') return [['return ', ...value, END]];
    if (sink.kind === 'discard') return [[...value, END]];
    if (sink.kind === 'assign') return [[`${sink.target} = `, ...value, END]];
    const { variable } = sink;
    if (typeof variable === 'string') return [[`const ${variable} = `, ...value, END]];
    return [
      [
        boundBy(variable).some(isReassigned) ? 'let ' : 'const ',
        sourceOf(variable.name),
        `${this.writtenTypeOf(variable)} = `,
        ...value,
        END,
      ],
    ];
  }

  /** The statements that run one handler and hand its result to a sink. */
  private run(handler: ts.Node, argument: string, sink: Sink, indent: string): Line[] {
    const mustAwait = sink.kind !== 'return' || sink.isGuarded;
    if (!isInlineFunction(handler)) {
      const isPlain = returnTypesOf(this.facts, this.facts.typeOf(handler)).every(type =>
        excludesPromise(this.facts, type),
      );
      return this.deliver(sink, [mustAwait && !isPlain ? 'await ' : '', sourceOf(handler), `(${argument})`]);
    }
    const handOver = (to: Sink, result: ts.Node, at: string): Line[] => {
      const value = withoutParentheses(result);
      if (
        to.kind === 'discard' &&
        (isPrimitiveLiteral(value) || (ts.isIdentifier(value) && excludesPromise(this.facts, this.facts.typeOf(value))))
      )
        return [];
      const needsAwait =
        mustAwait &&
        !ts.isAwaitExpression(value) &&
        !isPrimitiveLiteral(value) &&
        !ts.isObjectLiteralExpression(value) &&
        !excludesPromise(this.facts, this.facts.typeOf(value));
      const source = this.moved(isBinary(value, SyntaxKind.CommaToken) ? result : value, at);
      const parts: Part[] = needsAwait ? awaited(value, source) : [source];
      return this.deliver(to, to.kind === 'discard' ? asStatement(value, parts) : parts);
    };
    if (!ts.isBlock(handler.body)) return handOver(sink, handler.body, indent);

    const { body } = handler;
    const returns = ownNodesIn(handler, SyntaxKind.ReturnStatement);
    const fallsOff = canFallOffTheEnd(handler);
    if (sink.kind !== 'return' && !returns.every(statement => isInTailPosition(statement, body)))
      throw new Refusal(handler, 'a handler returns early, and is not the last link of a returned chain');
    const isStraight = returns.length === 1 && returns[0]?.parent === body;
    const { lines, sink: target, after } = isStraight ? { lines: [], sink, after: [] } : this.declareAhead(sink);
    for (const statement of returns) {
      if (target.kind === 'return' && (!statement.expression || !mustAwait)) continue;
      const handed = statement.expression
        ? handOver(target, statement.expression, indentFor(statement))
        : target.kind === 'discard'
          ? []
          : this.deliver(target, ['undefined']);
      this.edits.push(
        handed.length === 0 && statement.parent === body && body.statements.length > 1
          ? removeStatement(statement)
          : replaceStatement(statement, handed),
      );
    }
    if (fallsOff && target.kind === 'assign' && returns.length > 0) lines.push(...this.deliver(target, ['undefined']));
    const ending: Line[] = !fallsOff
      ? []
      : target.kind === 'return'
        ? target.isLast
          ? []
          : [['return', END]]
        : target.kind === 'assign' && returns.length === 0
          ? this.deliver(target, ['undefined'])
          : [];
    return [...lines, ...contentsOf(body, indent), ...ending, ...after];
  }

  /** Checks that a link's handlers can be inlined, and renames those of their variables that would collide. */
  private prepare(link: MethodCall): void {
    const { onValue, onError, onSettled } = handlersOf(link);
    if (link.typeArguments) throw new Refusal(link, 'a link has type arguments');
    for (const handler of [onValue, onError, onSettled].filter(each => each !== undefined)) {
      if (!isInlineFunction(handler)) {
        const type = this.facts.typeOf(handler);
        if (
          !isReference(handler) ||
          isAny(type) ||
          includesNullish(this.facts, type) ||
          signaturesOf(this.facts, type).length === 0
        )
          throw new Refusal(handler, `the handler ${quote(handler)} is computed, or may be missing`);
        const variable = ts.isIdentifier(handler) ? declarationOf(handler) : undefined;
        if (variable && isReassigned(variable))
          throw new Refusal(handler, `the handler ${quote(handler)} may be another function by the time it is called`);
        continue;
      }
      const obstacle = usesOwnContext(handler)
        ? 'uses its own `this` or `arguments`'
        : isGenerator(handler) || (ts.isFunctionExpression(handler) && usesOf(handler).length > 0)
          ? 'is a generator, or calls itself'
          : handler.parameters.length > (handler === onSettled ? 0 : 1) ||
              handler.parameters.some(each => each.initializer ?? each.dotDotDotToken)
            ? 'has default, rest or extra parameters'
            : ownNodesIn(handler, SyntaxKind.VariableDeclaration).some(
                  each => isVar(each) || /^(?:await )?using\b/.test(each.parent.getText()),
                )
              ? 'declares a `var` or a `using`'
              : undefined;
      if (obstacle) throw new Refusal(handler, `a handler ${obstacle}`);
      this.separateNames(handler, handler === onValue);
    }
  }

  /** A `then` handler's variables move into the function around it; those of the others get a block of their own. */
  private separateNames(handler: InlineFunction, isFlattened: boolean): void {
    const container = containerOf(this.end);
    const own = [
      ...parametersOf(handler).flatMap(boundBy),
      ...(ts.isBlock(handler.body) ? bindingsOf(handler.body).values() : []),
    ];
    for (const declaration of own) {
      const name = declaredNameOf(declaration) ?? '';
      const outer = lookUp(name, this.end);
      const isTaken =
        (outer !== undefined && (containerOf(outer) === container || outer.parent === container)) ||
        variableUsesIn(container).some(
          use => use.text === name && !contains(handler, use) && declarationOf(use) === outer,
        );
      const collides = isFlattened ? isTaken || !this.planner.names.claim(this.end, name) : this.targets.has(name);
      if (collides) this.rename(declaration, this.planner.names.fresh(this.end, name));
    }
  }

  private rename(declaration: ts.Node, name: string): void {
    this.renamed.set(declaration, name);
    for (const node of [nameNodeOf(declaration) ?? declaration, ...usesOf(declaration)]) {
      const { parent } = node;
      const isShorthand =
        ts.isShorthandPropertyAssignment(parent) ||
        (ts.isBindingElement(parent) &&
          parent.name === node &&
          !parent.propertyName &&
          !parent.dotDotDotToken &&
          ts.isObjectBindingPattern(parent.parent));
      this.edits.push({ ...replace(node, [isShorthand ? `${node.getText()}: ${name}` : name]), isOptional: true });
    }
  }

  private mayThrowAtOnce(): boolean {
    const { head, facts } = this;
    const isSafe = (node: ts.Node): boolean => {
      if (ts.isObjectLiteralExpression(node))
        return node.properties.every(
          property =>
            ts.isShorthandPropertyAssignment(property) ||
            (ts.isPropertyAssignment(property) &&
              !ts.isComputedPropertyName(property.name) &&
              isSafe(property.initializer)),
        );
      if (!ts.isPropertyAccessExpression(node)) return isInert(node) || ts.isIdentifier(node);
      const owner = facts.typeOf(node.expression);
      return (
        isSafe(node.expression) &&
        !isAny(owner) &&
        !includesNullish(facts, owner) &&
        definitionOf(facts, node).node?.kind !== SyntaxKind.GetAccessor
      );
    };
    if (!ts.isCallExpression(head)) return !isSafe(head);
    const callee = functionCalledBy(facts, head);
    return !(callee && isAsync(callee) && isSafe(head.expression) && head.arguments.every(isSafe));
  }

  private arityOf(handler: ts.Node): number {
    return Math.max(
      0,
      ...signaturesOf(this.facts, this.facts.typeOf(handler)).map(signature => signature.parameters.length),
    );
  }

  private moved(node: ts.Node, indent: string): Part {
    return sourceOf(node, { shift: { from: indentOf(node), to: indent }, bare: true });
  }

  /** Comments that stand between the links and handlers, and so are in none of the code that is copied. */
  private commentsBetweenLinks(): string[] {
    const { text } = this.end.getSourceFile();
    const copied = [
      this.head,
      ...this.links.flatMap(link =>
        link.arguments.map(handler => (isInlineFunction(handler) ? handler.body : handler)),
      ),
    ];
    const gaps = copied.map((node, index) => text.slice(node.end, copied[index + 1]?.getStart() ?? this.end.end));
    return gaps
      .flatMap(gap => gap.match(/\/\/[^\r\n]*|\/\*[^]*?\*\//g) ?? [])
      .map(comment => comment.replaceAll('\r\n', '\n'));
  }
}

function isInTailPosition(statement: ts.Node, body: ts.Block): boolean {
  const { parent } = statement;
  if (ts.isBlock(parent))
    return parent.statements.at(-1) === statement && (parent === body || isInTailPosition(parent, body));
  return ts.isIfStatement(parent) && isInTailPosition(parent, body);
}
