import * as ts from 'typescript/ast';
import type { Answer, Endings } from '../../analysis/callbacks/endings.js';
import type { Branch } from '../../analysis/callbacks/error-split.js';
import {
  alwaysMeets,
  expressionOf,
  guardedCallIn,
  isAtEndOf,
  isBareReturn,
  isExit,
  placeOf,
  statementAfter,
} from '../../analysis/callbacks/last-acts.js';
import type { Facts } from '../../analysis/facts.js';
import { isNullish } from '../../analysis/syntax/expressions.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { type Edit, type Part, replace, replaceRange } from '../editor/edit.js';
import { asStatement, blockOf, indentFor, type Line, removeStatement, replaceStatement } from '../editor/statements.js';
import { indentOf, type Style, styleAt } from '../editor/style.js';
import { isSurelyError, requireErrorAlone, requireNoPromiseAsValue } from './answers.js';
import { declarationsBy, Scope } from './scope.js';
import { type Setting, stepLines, type Writer } from './steps.js';
import { append, commentsLostBy, fitsOnOneLine, moved, withOwnComments } from './text.js';

/** Without semicolons, such a line would continue the one before. */
const CONTINUES_LINE = /^[([`]/;

/** Writes the endings of one function as `await`, `return` and `throw`. All other code is copied. */
export class SequenceWriter implements Writer {
  readonly facts: Facts;
  readonly endings: Endings;
  readonly style: Style;
  readonly edits: Edit[] = [];
  private readonly places: ReadonlySet<ts.Node>;

  constructor(facts: Facts, near: ts.Node, endings: Endings) {
    this.facts = facts;
    this.endings = endings;
    this.style = styleAt(near);
    this.places = new Set([...endings.keys()].flatMap(call => placeOf(call) ?? []));
  }

  /** All the edits for a function's body. */
  rewrite({ body }: FunctionNode): Edit[] {
    if (body && ts.isBlock(body)) this.rewritePlacesIn(body, true, new Map());
    else if (body) this.replacePlace(body, true, new Map(), setting => this.actionLines(body, setting));
    return this.edits;
  }

  /** Puts lines in the place of a statement, or of the concise body of an arrow. */
  replacePlace(
    place: ts.Node,
    isLast: boolean,
    failures: Setting['failures'],
    write: (setting: Setting) => Line[],
  ): void {
    const isBody = !ts.isStatement(place);
    const indent = isBody ? indentOf(place.parent) + this.style.indent : indentFor(place);
    const written = write({ indent, isLast, failures, scope: Scope.around(place), folds: new Map() });
    const lines = [...commentsLostBy(written, place, indent), ...written];
    this.edits.push(isBody ? this.bodyEdit(place, lines) : this.statementEdit(place, lines));
  }

  branchLines({ pieces, folds }: Branch, outer: Setting): Line[] {
    const renamings = pieces.flatMap(declarationsBy).flatMap(declaration => outer.scope.adopt(declaration));
    this.edits.push(...renamings);
    const active = pieces.filter(piece => !isBareReturn(piece));
    const last = active.findLast(piece => !ts.isFunctionDeclaration(piece));
    const lines: Line[] = [];
    for (const piece of active) {
      const setting = { ...outer, folds, isLast: outer.isLast && piece === last };
      append(lines, piece, withOwnComments(piece, this.pieceLines(piece, setting), outer.indent));
    }
    const leaves = alwaysMeets(last, node => isExit(node) || this.isAction(node));
    return leaves ? lines : [...lines, ...this.leave(outer)];
  }

  statement(...parts: readonly Part[]): Line {
    return [...parts, this.style.semicolon];
  }

  leave({ isLast }: Setting): Line[] {
    return isLast ? [] : [this.statement('return')];
  }

  /** A body that only returns a promise stays concise. */
  private bodyEdit(body: ts.Node, lines: readonly Line[]): Edit {
    const [first, second] = lines;
    const isConcise = first?.[0] === 'return ' && !second && fitsOnOneLine(first, body.getSourceFile());
    if (isConcise && first.at(-1) === this.style.semicolon) return replace(body, first.slice(1, -1));
    const block = blockOf(indentOf(body.parent), this.style.indent, lines);
    return { ...replace(body, [' ', ...block]), pos: body.pos };
  }

  private statementEdit(place: ts.Node, lines: readonly Line[]): Edit {
    const [first, second] = lines;
    if (!first) return removalOf(place) ?? replace(place, this.statement('return'));
    const needsNoBraces = !second && fitsOnOneLine(first, place.getSourceFile()) && first[0] !== 'if (';
    return needsNoBraces ? replace(place, first) : replaceStatement(place, lines);
  }

  private isAction(node: ts.Node): boolean {
    return this.places.has(node) || this.endings.has(expressionOf(node) ?? node);
  }

  private pieceLines(piece: ts.Node, setting: Setting): Line[] {
    if (this.isAction(piece)) return this.actionLines(piece, setting);
    const source = moved(piece, setting.indent, setting.folds);
    const guard = this.style.semicolon === '' && CONTINUES_LINE.test(piece.getText()) ? [';'] : [];
    if (!ts.isStatement(piece)) return [this.statement(...guard, ...asStatement(piece, source))];
    this.rewritePlacesIn(piece, setting.isLast, setting.failures);
    return [[...guard, ...source]];
  }

  private rewritePlacesIn(outer: ts.Node, isLast: boolean, failures: Setting['failures']): void {
    const container = containerOf(outer);
    for (const place of this.places) {
      if (!contains(outer, place) || containerOf(place) !== container) continue;
      const next = statementAfter(place);
      const exit = next && isBareReturn(next) ? next : undefined;
      if (exit) this.edits.push(removeStatement(exit));
      const endsFunction = isLast && isAtEndOf(outer, exit ?? place);
      this.replacePlace(place, endsFunction, failures, setting => this.actionLines(place, setting));
    }
  }

  private actionLines(action: ts.Node, setting: Setting): Line[] {
    const expression = expressionOf(action) ?? action;
    if (ts.isConditionalExpression(expression)) return this.choiceLines(expression, setting);
    const ending = this.endings.get(guardedCallIn(expression) ?? expression);
    if (!ending) return [this.statement(...moved(expression, setting.indent)), ...this.leave(setting)];
    return ending.kind === 'answer' ? this.answerLines(ending, setting) : stepLines(this, ending, setting);
  }

  /** `test ? a : b`, where both arms answer. */
  private choiceLines({ condition, whenTrue, whenFalse }: ts.ConditionalExpression, setting: Setting): Line[] {
    const { indent } = setting;
    const inner = { ...setting, indent: indent + this.style.indent, isLast: false, scope: new Scope(whenTrue) };
    const block = blockOf(indent, this.style.indent, this.actionLines(whenTrue, inner));
    return [['if (', ...moved(condition, indent), ') ', ...block], ...this.actionLines(whenFalse, setting)];
  }

  private answerLines(answer: Answer, setting: Setting): Line[] {
    const { indent, folds, failures, scope } = setting;
    requireNoPromiseAsValue(this.facts, answer);
    const error = answer.error && (folds.get(answer.error) ?? answer.error);
    const thrown = error ? moved(error, indent, folds) : ['undefined'];
    if (answer.rejects) return [this.statement('throw ', ...thrown)];
    const hasFailed = error ? failures.get(variableOf(error) ?? error) : false;
    if (!error || hasFailed === false || isNullish(error)) return this.successLines(answer, setting);

    requireErrorAlone(answer, this.endings);
    if (hasFailed || isSurelyError(this.facts, error)) return [this.statement('throw ', ...thrown)];
    const name = ts.isIdentifier(error) ? thrown : [scope.fresh('error')];
    const declaration = name === thrown ? [] : [this.statement('const ', ...name, ' = ', ...thrown)];
    const test = this.statement('if (', ...name, ') throw ', ...name);
    return [...declaration, test, ...this.successLines(answer, setting)];
  }

  private successLines({ value }: Answer, setting: Setting): Line[] {
    if (!value || value.getText() === 'undefined') return this.leave(setting);
    return [this.statement('return ', ...moved(value, setting.indent, setting.folds))];
  }
}

/** Removes a statement that has nothing left to do, and an `else` with it. Nothing if its place cannot be empty. */
function removalOf(statement: ts.Node): Edit | undefined {
  const siblings = statementsOf(statement.parent);
  if (siblings && siblings.length > 1) return removeStatement(statement);
  const branch = siblings ? statement.parent : statement;
  const { parent } = branch;
  if (!ts.isIfStatement(parent) || parent.elseStatement !== branch) return undefined;
  const file = statement.getSourceFile();
  const start = parent.thenStatement.end;
  return file.text.slice(start, branch.end).includes('/') ? undefined : replaceRange(file, start, branch.end, []);
}
