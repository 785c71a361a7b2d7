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

/** Control flow of a function or top level, in evaluation order. A `finally` block appears once for each way out. */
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

/** Builds some code, given what follows it, and returns its first step. */
type Part = (next: Step, jumps: Jumps) => Step;

/** Builds backwards: each method is given what follows a node, and returns the node's first step. */
class GraphBuilder {
  private readonly steps = new Map<ts.Node, Step[]>();
  private readonly finallyCopies = new Map<ts.Block, { next: Step; jumps: Jumps; first: Step }[]>();

  build(container: ts.Node): FlowGraph {
    const exit = this.step('exit', container, []);
    const fail = this.step('fail', container, []);
    const toExit = (): Step => exit;
    const jumps: Jumps = { onThrow: fail, onReturn: toExit, onBreak: toExit, onContinue: toExit };
    const first = this.node(codeOf(container), exit, jumps);
    return { entry: this.step('enter', container, [first]), steps: this.steps };
  }

  private step(kind: StepKind, node: ts.Node, next: Step[], onThrow?: Step): Step {
    const step: Step = { kind, node, next, onThrow };
    addTo(this.steps, node, step);
    return step;
  }

  private node(node: ts.Node | undefined, next: Step, jumps: Jumps): Step {
    if (!node || isOnlyAType(node)) return next;
    if (isFunction(node) || ts.isClassLikeDeclaration(node)) return this.step('run', node, [next]);
    if (ts.isBlock(node) || ts.isSourceFile(node)) return this.statements(node.statements, next, jumps);
    if (ts.isIfStatement(node)) return this.if(node, next, jumps);
    if (isLoop(node)) return this.loop(node, next, jumps);
    if (ts.isTryStatement(node)) return this.try(node, next, jumps);
    if (ts.isSwitchStatement(node)) return this.switch(node, next, jumps);
    if (ts.isLabeledStatement(node)) return this.node(node.statement, next, breakingTo(next, node.label.text, jumps));
    if (ts.isReturnStatement(node)) return this.return(node, jumps);
    if (ts.isThrowStatement(node)) return this.throw(node, jumps);
    if (ts.isBreakStatement(node)) return jumps.onBreak(node.label?.text);
    if (ts.isContinueStatement(node)) return jumps.onContinue(node.label?.text);
    return this.expression(node, next, jumps);
  }

  private sequence(nodes: readonly (ts.Node | undefined)[], next: Step, jumps: Jumps): Step {
    let first = next;
    for (const node of nodes.toReversed()) first = this.node(node, first, jumps);
    return first;
  }

  private expression(node: ts.Node, next: Step, jumps: Jumps): Step {
    const done = this.evaluation(node, next, jumps);
    if (ts.isConditionalExpression(node)) {
      const whenTrue = this.node(node.whenTrue, done, jumps);
      const whenFalse = this.node(node.whenFalse, done, jumps);
      return this.condition(node.condition, whenTrue, whenFalse, jumps);
    }
    if (!ts.isBinaryExpression(node)) return this.sequence(operandsOf(node), done, jumps);
    if (asLogical(node)) return this.shortCircuit(node, done, done, jumps);
    // An assignment that is cut short does not take place.
    if (isLogicalAssignment(node)) return this.shortCircuit(node, done, next, jumps);
    return this.sequence(operandsOf(node), done, jumps);
  }

  private evaluation(node: ts.Node, next: Step, jumps: Jumps): Step {
    const suspends = ts.isAwaitExpression(node) || ts.isYieldExpression(node);
    if (suspends) return this.step('suspend', node, [next], jumps.onThrow);
    return this.step('run', node, [next], ts.isCallOrNewExpression(node) ? jumps.onThrow : undefined);
  }

  private shortCircuit(node: ts.BinaryExpression, afterRight: Step, withoutRight: Step, jumps: Jumps): Step {
    const right = this.node(node.right, afterRight, jumps);
    const isAnd = isBinary(node, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.AmpersandAmpersandEqualsToken);
    if (isAnd) return this.condition(node.left, right, withoutRight, jumps);
    return this.condition(node.left, withoutRight, right, jumps);
  }

  private condition(test: ts.Node, whenTrue: Step, whenFalse: Step, jumps: Jumps): Step {
    const node = unwrap(test);
    const negation = asNegation(node);
    if (negation) return this.condition(negation.operand, whenFalse, whenTrue, jumps);
    if (isAlwaysTrue(node)) return whenTrue;
    if (node.kind === SyntaxKind.FalseKeyword) return whenFalse;
    if (ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.AmpersandAmpersandToken)) {
      return this.condition(node.left, this.condition(node.right, whenTrue, whenFalse, jumps), whenFalse, jumps);
    }
    if (ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.BarBarToken)) {
      return this.condition(node.left, whenTrue, this.condition(node.right, whenTrue, whenFalse, jumps), jumps);
    }
    const branches = [this.step('true', node, [whenTrue]), this.step('false', node, [whenFalse])];
    return this.node(node, fork(node, branches), jumps);
  }

  private if(statement: ts.IfStatement, next: Step, jumps: Jumps): Step {
    const whenTrue = this.node(statement.thenStatement, next, jumps);
    const whenFalse = this.node(statement.elseStatement, next, jumps);
    return this.condition(statement.expression, whenTrue, whenFalse, jumps);
  }

  private return(statement: ts.ReturnStatement, jumps: Jumps): Step {
    return this.node(statement.expression, this.step('run', statement, [jumps.onReturn()]), jumps);
  }

  private throw(statement: ts.ThrowStatement, jumps: Jumps): Step {
    return this.node(statement.expression, this.step('throw', statement, [], jumps.onThrow), jumps);
  }

  /** The statements after an `await using` are like a `try` block whose `finally` awaits. */
  private statements(statements: readonly ts.Node[], next: Step, jumps: Jumps): Step {
    const using = statements.find(isAwaitUsing);
    if (!using) return this.sequence(statements, next, jumps);
    const scopeStart = statements.indexOf(using) + 1;
    const scope: Part = (after, inner) => this.statements(statements.slice(scopeStart), after, inner);
    const disposal: Part = after => this.step('suspend', using, [after], jumps.onThrow);
    return this.sequence(statements.slice(0, scopeStart), guarded(scope, disposal, next, jumps), jumps);
  }

  private loop(loop: Loop, next: Step, jumps: Jumps): Step {
    const head = this.step('enter', loop, []);
    head.next.push(...this.turn(loop, head, next, jumps));
    if (ts.isWhileStatement(loop) || ts.isDoStatement(loop)) return head;
    return this.node(ts.isForStatement(loop) ? loop.initializer : loop.expression, head, jumps);
  }

  /** The steps that follow the head of a loop. */
  private turn(loop: Loop, head: Step, next: Step, jumps: Jumps): Step[] {
    const body = (again: Step): Step => this.node(loop.statement, again, jumpsInLoop(loop, again, next, jumps));
    if (ts.isWhileStatement(loop)) return [this.condition(loop.expression, body(head), next, jumps)];
    if (ts.isDoStatement(loop)) return [body(this.condition(loop.expression, head, next, jumps))];
    if (ts.isForStatement(loop)) {
      const first = body(this.node(loop.incrementor, head, jumps));
      return [loop.condition ? this.condition(loop.condition, first, next, jumps) : first];
    }
    const choices = [this.node(loop.initializer, body(head), jumps), next];
    return loop.awaitModifier ? [this.step('suspend', loop, choices, jumps.onThrow)] : choices;
  }

  private switch(statement: ts.SwitchStatement, next: Step, jumps: Jumps): Step {
    const inner = breakingTo(next, undefined, jumps);
    const { clauses } = statement.caseBlock;
    const starts = clauses.some(ts.isDefaultClause) ? [] : [next];
    let following = next;
    for (const clause of clauses.toReversed()) {
      following = this.statements(clause.statements, following, inner);
      starts.push(ts.isCaseClause(clause) ? this.node(clause.expression, following, jumps) : following);
    }
    return this.node(statement.expression, fork(statement, starts.reverse()), jumps);
  }

  private try(statement: ts.TryStatement, next: Step, jumps: Jumps): Step {
    const { finallyBlock } = statement;
    const attempt: Part = (after, inner) => this.attempt(statement, after, inner);
    if (!finallyBlock) return attempt(next, jumps);
    return guarded(attempt, (after, outer) => this.finally(finallyBlock, after, outer), next, jumps);
  }

  /** A `try` statement without its `finally`. */
  private attempt({ tryBlock, catchClause }: ts.TryStatement, next: Step, jumps: Jumps): Step {
    if (!catchClause) return this.node(tryBlock, next, jumps);
    const onThrow = this.step('enter', catchClause, [this.node(catchClause.block, next, jumps)]);
    return this.node(tryBlock, next, { ...jumps, onThrow });
  }

  /** The copies of an outer block share those of an inner one, which would otherwise double with each level. */
  private finally(block: ts.Block, next: Step, jumps: Jumps): Step {
    const known = this.finallyCopies.get(block)?.find(copy => copy.next === next && copy.jumps === jumps);
    if (known) return known.first;
    const first = this.node(block, next, jumps);
    addTo(this.finallyCopies, block, { next, jumps, first });
    return first;
  }
}

function codeOf(container: ts.Node): ts.Node | undefined {
  if (isFunction(container) || ts.isClassStaticBlockDeclaration(container)) return container.body;
  return ts.isPropertyDeclaration(container) ? container.initializer : container;
}

function isOnlyAType(node: ts.Node): boolean {
  return ts.isTypeNode(node) && !ts.isExpression(node);
}

function isAlwaysTrue(node: ts.Node): boolean {
  return node.kind === SyntaxKind.TrueKeyword || (ts.isNumericLiteral(node) && node.text !== '0');
}

/** The children that are evaluated, which the names of variables and properties are not. */
function operandsOf(node: ts.Node): readonly (ts.Node | undefined)[] {
  if (ts.isVariableDeclaration(node)) return [node.initializer];
  return ts.isPropertyAccessExpression(node) ? [node.expression] : childrenOf(node);
}

/** A step that only joins others, and so is not listed under its node. */
function fork(node: ts.Node, next: Step[]): Step {
  return { kind: 'enter', node, next, onThrow: undefined };
}

/** Sends a `break` with this label, or with none, to a step. */
function breakingTo(target: Step, ownLabel: string | undefined, jumps: Jumps): Jumps {
  return { ...jumps, onBreak: label => (label === ownLabel ? target : jumps.onBreak(label)) };
}

function jumpsInLoop(loop: Loop, again: Step, next: Step, jumps: Jumps): Jumps {
  const ownLabels: (string | undefined)[] = [undefined];
  for (let above = loop.parent; ts.isLabeledStatement(above); above = above.parent) ownLabels.push(above.label.text);
  return {
    ...breakingTo(next, undefined, jumps),
    onContinue: label => (ownLabels.includes(label) ? again : jumps.onContinue(label)),
  };
}

/** Code that no jump can leave without running some clean-up. */
function guarded(body: Part, cleanUp: Part, next: Step, jumps: Jumps): Step {
  const copies = new Map<Step, Step>();
  const through = (target: Step): Step => {
    const copy = copies.get(target) ?? cleanUp(target, jumps);
    copies.set(target, copy);
    return copy;
  };
  let onReturn: Step | undefined;
  return body(through(next), {
    onThrow: through(jumps.onThrow),
    onReturn: () => (onReturn ??= through(jumps.onReturn())),
    onBreak: label => through(jumps.onBreak(label)),
    onContinue: label => through(jumps.onContinue(label)),
  });
}
