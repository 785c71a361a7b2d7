import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { asLogical, asNegation, isBinary, isNullish, withoutParentheses } from '../syntax/expressions.js';
import { FUNCTION_KINDS, type InlineFunction } from '../syntax/functions.js';
import { declarationOf, isReassigned, usesOf, variableOf, variableUsesIn } from '../syntax/scope.js';
import { statementsOf } from '../syntax/statements.js';
import { childrenOf, contains, nodesIn } from '../syntax/tree.js';
import { type Answer, answersAmong, type Ending, type Endings, outcomeOf, type Step } from './endings.js';
import { alwaysMeets, expressionOf, isBareReturn, isExit } from './last-acts.js';

/** What a handler does for one outcome. */
export interface Branch {
  /** Statements, and expressions that stand for one. */
  readonly pieces: readonly ts.Node[];
  /** Expressions in them that the outcome decides, such as `error ? a : b`, each with the operand that is left. */
  readonly folds: ReadonlyMap<ts.Node, ts.Node>;
}

export interface Split {
  readonly failure: Branch;
  readonly success: Branch;
}

/** That a handler's error is, or is not, set. */
interface Outcome {
  readonly error: ts.Node;
  readonly failed: boolean;
}

/** A handler's body as it stands. */
export function wholeOf({ body }: InlineFunction): Branch {
  return { pieces: statementsOf(body) ?? [body], folds: new Map() };
}

/** Parts what a handler does after a failure from what it does after a success. Nothing if they are entangled. */
export function splitByError(step: Step, endings: Endings): Split | undefined {
  const { error, value } = outcomeOf(step);
  const { handler } = step;
  if (!handler || !error || !ts.isIdentifier(error.name) || isReassigned(error)) return undefined;
  const failure = branchOf(handler, { error, failed: true }, endings);
  const success = branchOf(handler, { error, failed: false }, endings);

  const shared = failure.pieces.filter(piece => success.pieces.includes(piece));
  // `callback(error, value)` needs only one of the two for each outcome.
  const relays = answersAmong(endings).filter(answer => relaysError(answer, error));
  const isDecided = (piece: ts.Node): boolean =>
    relays.some(({ call }) => call === expressionOf(piece)) ||
    (isSimple(piece) && [...failure.folds.keys()].some(fold => contains(piece, fold)));
  if (shared.length > 1 || !shared.every(isDecided)) return undefined;

  const idleAfterFailure = relays.flatMap(answer => answer.value ?? []);
  const idleAfterSuccess = relays.flatMap(answer => answer.error ?? []);
  const isClosed =
    needsOnly(failure, error, handler, idleAfterFailure) && needsOnly(success, value, handler, idleAfterSuccess);
  return isClosed ? { failure, success } : undefined;
}

function relaysError({ error, rejects }: Answer, parameter: ts.Node): boolean {
  return !rejects && error !== undefined && variableOf(error) === parameter;
}

/** Whether a branch uses nothing of its handler but one parameter and what it declares itself. */
function needsOnly(branch: Branch, parameter: ts.Node | undefined, handler: ts.Node, idle: ts.Node[]): boolean {
  const own = [parameter, ...branch.pieces];
  return liveUsesIn(branch)
    .filter(use => !idle.some(node => contains(node, use)))
    .flatMap(use => declarationOf(use) ?? [])
    .every(declaration => !contains(handler, declaration) || own.some(node => contains(node, declaration)));
}

function liveUsesIn({ pieces, folds }: Branch): ts.Identifier[] {
  const isFoldedAway = (use: ts.Node): boolean =>
    [...folds].some(([whole, kept]) => contains(whole, use) && !contains(kept, use));
  return pieces.flatMap(variableUsesIn).filter(use => !isFoldedAway(use));
}

/** The uses of a parameter, or of any part of its pattern, that remain in a branch. */
export function usesIn(branch: Branch, parameter: ts.Node | undefined): ts.Identifier[] {
  return liveUsesIn(branch).filter(use => {
    const declaration = declarationOf(use);
    return declaration !== undefined && contains(parameter, declaration);
  });
}

export function ignoresError(step: Step): boolean {
  const { error } = outcomeOf(step);
  return !error || (ts.isIdentifier(error.name) && usesOf(error).length === 0);
}

function branchOf(handler: InlineFunction, outcome: Outcome, endings: Endings): Branch {
  const reached: ts.Node[] = [];
  collectPieces(handler.body, outcome, reached);
  const pieces = reached.filter(piece => !isBareReturn(piece));
  return { pieces, folds: new Map(pieces.flatMap(piece => foldsIn(piece, outcome, endings))) };
}

/** Adds what runs of a statement for an outcome. True if the handler has then been left. */
function collectPieces(node: ts.Node | undefined, outcome: Outcome, pieces: ts.Node[]): boolean {
  if (!node) return false;
  if (ts.isBlock(node)) return node.statements.some(statement => collectPieces(statement, outcome, pieces));
  if (ts.isIfStatement(node)) {
    const truth = truthOf(node.expression, outcome);
    if (truth !== undefined) return collectPieces(truth ? node.thenStatement : node.elseStatement, outcome, pieces);
  }
  const expression = expressionOf(node);
  pieces.push((expression && armChosenIn(expression, outcome)) ?? node);
  return alwaysMeets(node, isExit);
}

function armChosenIn(node: ts.Node, outcome: Outcome): ts.Node | undefined {
  if (!ts.isConditionalExpression(node)) return undefined;
  const truth = truthOf(node.condition, outcome);
  if (truth === undefined) return undefined;
  return truth ? node.whenTrue : node.whenFalse;
}

/** Whether a test holds, if the outcome alone decides that. */
function truthOf(test: ts.Node, outcome: Outcome): boolean | undefined {
  const node = withoutParentheses(test);
  if (variableOf(node) === outcome.error) return outcome.failed;
  const negation = asNegation(node);
  if (negation) {
    const truth = truthOf(negation.operand, outcome);
    return truth === undefined ? undefined : !truth;
  }
  if (!ts.isBinaryExpression(node)) return undefined;
  if (isComparisonOfMissingField(node, outcome)) return false;
  if (variableOf(node.left) === outcome.error && isNullish(node.right)) {
    if (isBinary(node, SyntaxKind.ExclamationEqualsToken)) return outcome.failed;
    if (isBinary(node, SyntaxKind.EqualsEqualsToken)) return !outcome.failed;
  }
  const operand = operandChosenIn(node, outcome);
  return operand && truthOf(operand, outcome);
}

/** `error?.code === 'ENOENT'`, when there is no error. */
function isComparisonOfMissingField(node: ts.BinaryExpression, { error, failed }: Outcome): boolean {
  const { left, right } = node;
  if (failed || !isBinary(node, SyntaxKind.EqualsEqualsEqualsToken) || !ts.isLiteralExpression(right)) return false;
  return ts.isPropertyAccessExpression(left) && ts.isOptionalChain(left) && variableOf(left.expression) === error;
}

/** The side that `error && b` or `error || b` comes down to. */
function operandChosenIn(node: ts.Node, outcome: Outcome): ts.Node | undefined {
  const logical = asLogical(node);
  if (!logical) return undefined;
  if (isBinary(logical, SyntaxKind.QuestionQuestionToken) && variableOf(logical.left) !== outcome.error)
    return undefined;
  const truth = truthOf(logical.left, outcome);
  if (truth === undefined) return undefined;
  return truth === isBinary(logical, SyntaxKind.AmpersandAmpersandToken) ? logical.right : logical.left;
}

/** Only in code that no other edit reaches into: a simple statement, an answer, or the test of an `if`. */
function foldsIn(piece: ts.Node, outcome: Outcome, endings: Endings): [ts.Node, ts.Node][] {
  const region = ts.isIfStatement(piece) ? piece.expression : piece;
  const isWrittenAnew = ({ kind, call }: Ending): boolean =>
    contains(region, call) && (kind === 'step' || call !== expressionOf(region));
  return isSimple(region) && ![...endings.values()].some(isWrittenAnew) ? outermostFoldsIn(region, outcome) : [];
}

function outermostFoldsIn(node: ts.Node, outcome: Outcome): [ts.Node, ts.Node][] {
  const kept = armChosenIn(node, outcome) ?? operandChosenIn(node, outcome);
  return kept ? [[node, kept]] : childrenOf(node).flatMap(child => outermostFoldsIn(child, outcome));
}

function isSimple(piece: ts.Node): boolean {
  return expressionOf(piece) !== undefined && FUNCTION_KINDS.every(kind => nodesIn(piece, kind).length === 0);
}
