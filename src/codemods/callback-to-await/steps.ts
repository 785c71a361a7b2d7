import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Endings, outcomeOf, type Step } from '../../analysis/callbacks/endings.js';
import { type Branch, ignoresError, splitByError, usesIn, wholeOf } from '../../analysis/callbacks/error-split.js';
import { takesCallbackFirst, valueFieldOf } from '../../analysis/callbacks/operations.js';
import type { Facts } from '../../analysis/facts.js';
import { quote } from '../../analysis/syntax/expressions.js';
import type { InlineFunction } from '../../analysis/syntax/functions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { type Edit, type Part, sourceOf } from '../editor/edit.js';
import { annotationFor } from '../editor/signatures.js';
import { blockOf, type Line } from '../editor/statements.js';
import { arrowParameters, type Style } from '../editor/style.js';
import { Refusal } from '../plan/refusal.js';
import { keywordFor } from '../propagate/variables.js';
import { onlyPassesErrorOn, onlyPassesValueOn } from './answers.js';
import { requireInlinable, Scope } from './scope.js';
import { append, commentsLostBy, moved, withoutCallback } from './text.js';

/** Where some lines will stand. */
export interface Setting {
  readonly indent: string;
  /** Whether the function ends after them, so that they need no `return` to leave it. */
  readonly isLast: boolean;
  readonly scope: Scope;
  /** For the error parameters of the steps on the way here, whether the step has failed. */
  readonly failures: ReadonlyMap<ts.Node, boolean>;
  readonly folds: Branch['folds'];
}

/** What a step needs in order to write the code of its handler. */
export interface Writer {
  readonly facts: Facts;
  readonly endings: Endings;
  readonly style: Style;
  readonly edits: Edit[];
  branchLines(branch: Branch, setting: Setting): Line[];
  statement(...parts: readonly Part[]): Line;
  leave(setting: Setting): Line[];
}

/** An `await` of a step, and then what its handler did. */
export function stepLines(writer: Writer, step: Step, setting: Setting): Line[] {
  const lines = new StepWriter(writer, step, setting).lines();
  return [...commentsLostBy(lines, step.call, setting.indent), ...lines];
}

/** The promise that takes the place of a step. Its callee is another edit's job. */
export function promiseOf({ call, operation }: Step, indent: string): Part[] {
  if (operation.kind === 'promise') return moved(operation.source, indent);
  if (operation.kind !== 'timer') return withoutCallback(call, indent);
  // The timers of `node:timers/promises` are not in browsers, and most fake clocks miss them.
  const resolve = new Scope(call).fresh('resolve');
  const delay = call.arguments.slice(1).flatMap(argument => [', ', sourceOf(argument)]);
  return [
    `new Promise(${arrowParameters(call, [resolve])} => `,
    sourceOf(call.expression),
    `(${resolve}`,
    ...delay,
    '))',
  ];
}

class StepWriter {
  private readonly writer: Writer;
  private readonly step: Step;
  private readonly setting: Setting;
  private readonly error: ts.ParameterDeclaration | undefined;
  private readonly value: ts.ParameterDeclaration | undefined;
  private readonly innerIndent: string;

  constructor(writer: Writer, step: Step, setting: Setting) {
    this.writer = writer;
    this.step = step;
    this.setting = setting;
    ({ error: this.error, value: this.value } = outcomeOf(step));
    this.innerIndent = setting.indent + writer.style.indent;
  }

  lines(): Line[] {
    const { writer, step, setting } = this;
    const { call, handler, operation } = step;
    if (!handler && operation.kind === 'timer') return [this.wait('await '), ...writer.leave(setting)];
    if (!handler) return [this.wait('return ')];
    if (takesCallbackFirst(operation)) {
      requireInlinable(handler, operation.kind === 'timer' ? 0 : 1);
      return this.sequence(wholeOf(handler));
    }
    requireInlinable(handler, 2);
    const split = splitByError(step, writer.endings);
    if (ignoresError(step) || split?.failure.pieces.length === 0) {
      const reason = `the callback of ${quote(call)} ignores its error, which would take an empty \`catch\``;
      throw new Refusal(call, reason, 'Handle the error or pass it on, and run this again.');
    }
    if (!split) return this.withErrorInVariable(handler);
    const { failure, success } = split;
    return onlyPassesErrorOn(failure, step, writer.endings) ? this.sequence(success) : this.withCatch(failure, success);
  }

  /** `const value = await step();`, and the rest. */
  private sequence(success: Branch): Line[] {
    if (onlyPassesValueOn(success, this.step, this.writer.endings)) return [this.wait('return ')];
    const value = this.adoptValueOf(success);
    if (!value) return this.followedBy([this.wait('await ')], success);
    const type = value.type && !isJavaScript(value) ? [': ', sourceOf(value.type)] : [];
    const result = this.result(this.setting.indent);
    const declaration = this.writer.statement(
      `${keywordFor([value])} `,
      sourceOf(value.name),
      ...type,
      ' = ',
      ...result,
    );
    return this.followedBy([declaration], success);
  }

  /** Only the `await` goes into the `try`, since the handler never saw the errors of its own code. */
  private withCatch(failure: Branch, success: Branch): Line[] {
    const { writer, setting } = this;
    if (onlyPassesValueOn(success, this.step, writer.endings)) {
      return [this.attempt(this.wait('return await ', this.innerIndent), this.catchClause(failure, setting.isLast))];
    }
    const value = this.adoptValueOf(success);
    const rest = writer.branchLines(success, this.settingAfter(false));
    const clause = this.catchClause(failure, setting.isLast && rest.length === 0);
    const lines = value
      ? this.assignment(value, clause)
      : [this.attempt(this.wait('await ', this.innerIndent), clause)];
    append(lines, success.pieces[0], rest);
    return lines;
  }

  /** For a handler that does not simply branch on its error. */
  private withErrorInVariable(handler: InlineFunction): Line[] {
    const { writer, setting, error, step } = this;
    const body = wholeOf(handler);
    const value = this.adoptValueOf(body);
    // TypeScript would not see that the value is set, and a failed child process has a value too.
    const canHoldValue = isJavaScript(handler) && !valueFieldOf(step.operation);
    if (!error || !ts.isIdentifier(error.name) || (value && !canHoldValue)) {
      const reason = `the callback of ${quote(step.call)} mixes what it does for an error and for a value`;
      throw new Refusal(handler, reason, 'Start it with `if (error) return …`, and run this again.');
    }
    writer.edits.push(...setting.scope.adopt(error));
    const name = sourceOf(error.name);
    const caught = error.name.text === 'error' ? 'caught' : 'error';
    const rest = writer.branchLines(body, setting);
    if (!value) {
      const outcome = `.then(() => null, ${arrowParameters(error, [caught])} => ${caught})`;
      const promise = promiseOf(step, setting.indent);
      return [writer.statement(`${keywordFor([error])} `, name, ' = await ', ...promise, outcome), ...rest];
    }
    const clause = [`catch (${caught}) `, ...this.block([writer.statement(name, ` = ${caught}`)])];
    return [writer.statement('let ', name, ' = null'), ...this.assignment(value, clause), ...rest];
  }

  private assignment(value: ts.ParameterDeclaration, clause: readonly Part[]): Line[] {
    const { writer, setting } = this;
    const type = annotationFor(writer.facts, writer.facts.typeOf(value), value);
    const name = ts.isIdentifier(value.name) ? sourceOf(value.name) : setting.scope.fresh('result');
    const assignment = writer.statement(name, ' = ', ...this.result(this.innerIndent));
    const lines = [writer.statement('let ', name, type), this.attempt(assignment, clause)];
    if (ts.isIdentifier(value.name)) return lines;
    return [...lines, writer.statement(`${keywordFor([value])} `, sourceOf(value.name), ' = ', name)];
  }

  private catchClause(failure: Branch, isLast: boolean): Part[] {
    const { writer, error, step } = this;
    const scope = new Scope(step.call, error ? [error.name.getText()] : []);
    const lines = writer.branchLines(failure, { ...this.settingAfter(true), indent: this.innerIndent, isLast, scope });
    const uses = usesIn(failure, error);
    if (!error || uses.length === 0) return ['catch ', ...this.block(lines)];
    if (isJavaScript(error) || error.type?.kind === SyntaxKind.AnyKeyword) {
      return ['catch (', sourceOf(error), ') ', ...this.block(lines)];
    }
    // What is caught is `unknown`, so it gets back the type that it had as a parameter.
    const { facts } = writer;
    const type = annotationFor(facts, facts.checker.getNonNullableType(facts.typeOf(error)), error);
    const caught = scope.fresh('caught');
    const typed = writer.statement(
      'const ',
      sourceOf(error.name),
      ` = ${caught} as ${String(type).slice(2) || 'Error'}`,
    );
    return [`catch (${caught}) `, ...this.block([typed, ...lines])];
  }

  /** The handler's value parameter, now a variable of the block, if the branch has a use for it. */
  private adoptValueOf(branch: Branch): ts.ParameterDeclaration | undefined {
    const { value } = this;
    if (!value || usesIn(branch, value).length === 0) return undefined;
    this.writer.edits.push(...this.setting.scope.adopt(value));
    return value;
  }

  private followedBy(lines: Line[], success: Branch): Line[] {
    append(lines, success.pieces[0], this.writer.branchLines(success, this.settingAfter(false)));
    return lines;
  }

  private settingAfter(failed: boolean): Setting {
    const { setting, error } = this;
    return error ? { ...setting, failures: new Map([...setting.failures, [error, failed]]) } : setting;
  }

  private wait(keyword: string, indent = this.setting.indent): Line {
    return this.writer.statement(keyword, ...promiseOf(this.step, indent));
  }

  /** An expression for the value that the handler was given. */
  private result(indent: string): Part[] {
    const awaited = ['await ', ...promiseOf(this.step, indent)];
    const field = valueFieldOf(this.step.operation);
    return field ? ['(', ...awaited, `).${field}`] : awaited;
  }

  private attempt(line: Line, clause: readonly Part[]): Line {
    return ['try ', ...this.block([line]), ' ', ...clause];
  }

  private block(lines: readonly Line[]): Part[] {
    return blockOf(this.setting.indent, this.writer.style.indent, lines);
  }
}
