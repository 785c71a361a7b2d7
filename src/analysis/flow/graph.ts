import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import { asLogical, asNegation, isBinary, isLogicalAssignment, unwrap } from '../syntax/expressions.js';
import { isFunction } from '../syntax/functions.js';
import { isAwaitUsing, isLoop, type Loop } from '../syntax/statements.js';
import { childrenOf, syntaxFact } from '../syntax/tree.js';

export type StepKind =
  /** The node has just been evaluated, after its operands. */
  | 'run'
  /** An `await`, a `yield`, a turn of `for await`, or the end of an `await using` scope: other code may run here. */
  | 'suspend'
  /** Control passes only if the node was truthy, or for `??` not nullish. */
  | 'true'
  | 'false'
  | 'throw'
  /** The head of a loop, or the start of a `catch`. */
  | 'enter'
  | 'exit'
  /** The function is left by an error. */
  | 'fail';

export interface Step {
  readonly kind: StepKind;
  readonly node: ts.Node;
  readonly next: Step[];
  /** Where an error goes, for a step that can raise one. */
  readonly onThrow: Step | undefined;
}

/** Control flow of one function or top level, in evaluation order. A `finally` block appears once for each way into it. */
export interface FlowGraph {
  readonly entry: Step;
  readonly steps: ReadonlyMap<ts.Node, readonly Step[]>;
}

/** Where each kind of jump leads from some place. */
interface Jumps {
  readonly onThrow: Step;
  readonly onReturn: () => Step;
  readonly onBreak: (label: string | undefined) => Step;
  readonly onContinue: (label: string | undefined) => Step;
}

export const flowGraphOf = syntaxFact((container: ts.Node): FlowGraph => new GraphBuilder().build(container));

/** Builds backwards: each method is given what follows a node, and returns the node's first step. */
class GraphBuilder {
  private readonly steps = new Map<ts.Node, Step[]>();

  build(container: ts.Node): FlowGraph {
    const exit = this.step('exit', container, []);
    const toExit = (): Step => exit;
    const jumps: Jumps = {
      onThrow: this.step('fail', container, []),
      onReturn: toExit,
      onBreak: toExit,
      onContinue: toExit,
    };
    const body =
      isFunction(container) || ts.isClassStaticBlockDeclaration(container)
        ? container.body
        : ts.isPropertyDeclaration(container)
          ? container.initializer
          : container;
    return { entry: this.step('enter', container, [this.node(body, exit, jumps)]), steps: this.steps };
  }

  private step(kind: StepKind, node: ts.Node, next: Step[], onThrow?: Step): Step {
    const step: Step = { kind, node, next, onThrow };
    addTo(this.steps, node, step);
    return step;
  }

  private node(node: ts.Node | undefined, next: Step, jumps: Jumps): Step {
    if (!node || (ts.isTypeNode(node) && !ts.isExpression(node))) return next;
    if (isFunction(node) || ts.isClassLikeDeclaration(node)) return this.step('run', node, [next]);
    if (ts.isBlock(node) || ts.isSourceFile(node)) return this.statements([...node.statements], next, jumps);
    if (ts.isIfStatement(node))
      return this.condition(
        node.expression,
        this.node(node.thenStatement, next, jumps),
        this.node(node.elseStatement, next, jumps),
        jumps,
      );
    if (isLoop(node)) return this.loop(node, next, jumps);
    if (ts.isTryStatement(node)) return this.try(node, next, jumps);
    if (ts.isSwitchStatement(node)) return this.switch(node, next, jumps);
    if (ts.isLabeledStatement(node))
      return this.node(node.statement, next, {
        ...jumps,
        onBreak: label => (label === node.label.text ? next : jumps.onBreak(label)),
      });
    if (ts.isReturnStatement(node))
      return this.node(node.expression, this.step('run', node, [jumps.onReturn()]), jumps);
    if (ts.isThrowStatement(node))
      return this.node(node.expression, this.step('throw', node, [], jumps.onThrow), jumps);
    if (ts.isBreakStatement(node)) return jumps.onBreak(node.label?.text);
    if (ts.isContinueStatement(node)) return jumps.onContinue(node.label?.text);
    return this.expression(node, next, jumps);
  }

  private expression(node: ts.Node, next: Step, jumps: Jumps): Step {
    const suspends = ts.isAwaitExpression(node) || ts.isYieldExpression(node);
    const done = this.step(
      suspends ? 'suspend' : 'run',
      node,
      [next],
      suspends || ts.isCallOrNewExpression(node) ? jumps.onThrow : undefined,
    );
    if (ts.isConditionalExpression(node))
      return this.condition(
        node.condition,
        this.node(node.whenTrue, done, jumps),
        this.node(node.whenFalse, done, jumps),
        jumps,
      );
    if (ts.isBinaryExpression(node) && (asLogical(node) || isLogicalAssignment(node))) {
      const right = this.node(node.right, done, jumps);
      const skipped = asLogical(node) ? done : next;
      const isAnd = isBinary(node, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.AmpersandAmpersandEqualsToken);
      return isAnd
        ? this.condition(node.left, right, skipped, jumps)
        : this.condition(node.left, skipped, right, jumps);
    }
    const operands = ts.isVariableDeclaration(node)
      ? [node.initializer]
      : ts.isPropertyAccessExpression(node)
        ? [node.expression]
        : childrenOf(node);
    let first = done;
    for (const operand of operands.reverse()) first = this.node(operand, first, jumps);
    return first;
  }

  private condition(test: ts.Node, whenTrue: Step, whenFalse: Step, jumps: Jumps): Step {
    const node = unwrap(test);
    const negation = asNegation(node);
    if (negation) return this.condition(negation.operand, whenFalse, whenTrue, jumps);
    if (node.kind === SyntaxKind.TrueKeyword || (ts.isNumericLiteral(node) && node.text !== '0')) return whenTrue;
    if (node.kind === SyntaxKind.FalseKeyword) return whenFalse;
    if (ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken)) {
      const right = this.condition(node.right, whenTrue, whenFalse, jumps);
      return isBinary(node, SyntaxKind.BarBarToken)
        ? this.condition(node.left, whenTrue, right, jumps)
        : this.condition(node.left, right, whenFalse, jumps);
    }
    return this.node(
      node,
      this.fork(node, [this.step('true', node, [whenTrue]), this.step('false', node, [whenFalse])]),
      jumps,
    );
  }

  /** A step that only joins others, and so is not listed under its node. */
  private fork(node: ts.Node, next: Step[]): Step {
    return { kind: 'enter', node, next, onThrow: undefined };
  }

  private statements(statements: ts.Node[], next: Step, jumps: Jumps): Step {
    const using = statements.findIndex(isAwaitUsing);
    const declaration = statements[using];
    const scope = declaration ? statements.splice(using + 1) : [];
    let first = !declaration
      ? next
      : this.guarded(
          (after, inner) => this.statements(scope, after, inner),
          after => this.step('suspend', declaration, [after], jumps.onThrow),
          next,
          jumps,
        );
    for (const statement of statements.reverse()) first = this.node(statement, first, jumps);
    return first;
  }

  private loop(loop: Loop, next: Step, jumps: Jumps): Step {
    const head = this.step('enter', loop, []);
    const labels: string[] = [];
    for (let above = loop.parent; ts.isLabeledStatement(above); above = above.parent) labels.push(above.label.text);
    const body = (again: Step): Step =>
      this.node(loop.statement, again, {
        ...jumps,
        onBreak: label => (label === undefined ? next : jumps.onBreak(label)),
        onContinue: label => (label === undefined || labels.includes(label) ? again : jumps.onContinue(label)),
      });
    if (ts.isWhileStatement(loop)) {
      head.next.push(this.condition(loop.expression, body(head), next, jumps));
      return head;
    }
    if (ts.isDoStatement(loop)) {
      head.next.push(body(this.condition(loop.expression, head, next, jumps)));
      return head;
    }
    if (ts.isForStatement(loop)) {
      const turn = body(this.node(loop.incrementor, head, jumps));
      head.next.push(loop.condition ? this.condition(loop.condition, turn, next, jumps) : turn);
      return this.node(loop.initializer, head, jumps);
    }
    const choices = [this.node(loop.initializer, body(head), jumps), next];
    head.next.push(...(loop.awaitModifier ? [this.step('suspend', loop, choices, jumps.onThrow)] : choices));
    return this.node(loop.expression, head, jumps);
  }

  private switch(statement: ts.SwitchStatement, next: Step, jumps: Jumps): Step {
    const inner: Jumps = { ...jumps, onBreak: label => (label === undefined ? next : jumps.onBreak(label)) };
    const clauses = [...statement.caseBlock.clauses];
    const starts = clauses.some(ts.isDefaultClause) ? [] : [next];
    let following = next;
    for (const clause of clauses.reverse()) {
      following = this.statements([...clause.statements], following, inner);
      starts.unshift(ts.isCaseClause(clause) ? this.node(clause.expression, following, jumps) : following);
    }
    return this.node(statement.expression, this.fork(statement, starts), jumps);
  }

  private try({ tryBlock, catchClause, finallyBlock }: ts.TryStatement, next: Step, jumps: Jumps): Step {
    const attempt = (after: Step, inner: Jumps): Step => {
      const onThrow = catchClause
        ? this.step('enter', catchClause, [this.node(catchClause.block, after, inner)])
        : inner.onThrow;
      return this.node(tryBlock, after, { ...inner, onThrow });
    };
    return finallyBlock
      ? this.guarded(attempt, after => this.node(finallyBlock, after, jumps), next, jumps)
      : attempt(next, jumps);
  }

  /** Code that no jump can leave without running some clean-up. */
  private guarded(
    body: (next: Step, jumps: Jumps) => Step,
    cleanUp: (next: Step) => Step,
    next: Step,
    jumps: Jumps,
  ): Step {
    const copies = new Map<Step, Step>();
    const through = (target: Step): Step => {
      const copy = copies.get(target) ?? cleanUp(target);
      copies.set(target, copy);
      return copy;
    };
    return body(through(next), {
      onThrow: through(jumps.onThrow),
      onReturn: () => through(jumps.onReturn()),
      onBreak: label => through(jumps.onBreak(label)),
      onContinue: label => through(jumps.onContinue(label)),
    });
  }
}
