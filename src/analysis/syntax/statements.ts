import * as ts from 'typescript/ast';
import { NodeFlags, SyntaxKind } from 'typescript/ast';
import { contains, ownAncestorsOf, ownNodesIn, syntaxFact } from './tree.js';

export type Loop = ts.WhileStatement | ts.DoStatement | ts.ForStatement | ts.ForOfStatement | ts.ForInStatement;
export type ConditionalLoop = ts.WhileStatement | ts.DoStatement | ts.ForStatement;

export const CONDITIONAL_LOOP_KINDS = [
  SyntaxKind.WhileStatement,
  SyntaxKind.DoStatement,
  SyntaxKind.ForStatement,
] as const;

export function isLoop(node: ts.Node): node is Loop {
  return ts.isIterationStatement(node, false);
}

export function conditionOf(loop: ConditionalLoop): ts.Expression | undefined {
  return ts.isForStatement(loop) ? loop.condition : loop.expression;
}

/** The statements of a block, file or case; nothing for any other node. */
export function statementsOf(node: ts.Node): readonly ts.Statement[] | undefined {
  const hasStatements =
    ts.isBlock(node) || ts.isSourceFile(node) || ts.isCaseOrDefaultClause(node) || ts.isModuleBlock(node);
  return hasStatements ? node.statements : undefined;
}

/** The statement that an expression is part of; nothing in a concise arrow body or a field. */
export function statementOf(node: ts.Node): ts.Statement | undefined {
  return ts.isStatement(node) ? node : ownAncestorsOf(node).find(ts.isStatement);
}

export function isConst(declaration: ts.Node): boolean {
  const list = ts.isBindingElement(declaration)
    ? ownAncestorsOf(declaration).find(ts.isVariableDeclarationList)
    : declaration.parent;
  return list !== undefined && ts.isVariableDeclarationList(list) && (list.flags & NodeFlags.Constant) !== 0;
}

export function isVar(declaration: ts.VariableDeclaration): boolean {
  return ts.isVariableDeclarationList(declaration.parent) && (declaration.parent.flags & NodeFlags.BlockScoped) === 0;
}

export function isUsing(statement: ts.Node): boolean {
  return ts.isVariableStatement(statement) && (statement.declarationList.flags & NodeFlags.Using) !== 0;
}

export function isAwaitUsing(statement: ts.Node): boolean {
  if (!ts.isVariableStatement(statement)) return false;
  return (statement.declarationList.flags & NodeFlags.BlockScoped) === NodeFlags.AwaitUsing;
}

/** The `catch` of the same function that an error at this node goes to. */
export function catchFor(node: ts.Node): ts.CatchClause | undefined {
  return ownAncestorsOf(node)
    .filter(ts.isTryStatement)
    .find(statement => statement.catchClause && contains(statement.tryBlock, node))?.catchClause;
}

/** The `finally` block or `using` statement that runs when control leaves the function from this node. */
export function cleanUpFor(node: ts.Node): ts.Node | undefined {
  let child = node;
  for (const above of ownAncestorsOf(node)) {
    const cleanUp = cleanUpOnLeaving(above, child);
    if (cleanUp) return cleanUp;
    child = above;
  }
  return undefined;
}

function cleanUpOnLeaving(parent: ts.Node, child: ts.Node): ts.Node | undefined {
  if (ts.isTryStatement(parent)) return parent.finallyBlock === child ? undefined : parent.finallyBlock;
  const using = statementsOf(parent) && firstUsingIn(parent);
  return using && using.end <= child.pos ? using : undefined;
}

const firstUsingIn = syntaxFact((block: ts.Node): ts.Node | undefined => statementsOf(block)?.find(isUsing));

export function isFinallyBlock(node: ts.Node): boolean {
  return ts.isBlock(node) && ts.isTryStatement(node.parent) && node.parent.finallyBlock === node;
}

/** Whether a `catch` passes on every failure that it does not pick out for itself. */
export function endsByThrowing({ block }: ts.CatchClause): boolean {
  const last = block.statements.at(-1);
  return last !== undefined && ts.isThrowStatement(last);
}

/** Whether the `try` block of a handler awaits anything. */
export function isAroundAwait(handler: ts.CatchClause): boolean {
  return ownNodesIn((handler.parent as ts.TryStatement).tryBlock, ts.SyntaxKind.AwaitExpression).length > 0;
}
