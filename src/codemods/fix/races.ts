import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { calleeOf, withoutParentheses, writeTargetOf } from '../../analysis/syntax/expressions.js';
import { awaitsIn } from '../../analysis/syntax/functions.js';
import { boundBy, throughConstant, usesOf } from '../../analysis/syntax/scope.js';
import { statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { childrenOf, containerOf, contains, ownNodesIn } from '../../analysis/syntax/tree.js';
import type { Remedies } from '../../rules/remedies.js';
import { anchor, END, LAYERS, replace, replaceRange, sourceBetween, sourceOf, wrap } from '../editor/edit.js';
import { blockOf, insertBefore, type Line, removeStatement, statementStartingWith } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

export function copyArgument(planner: Planner, { uses }: Remedies['copy-argument']): Plan {
  return {
    requires: uses.map(argument =>
      planner.change('copy', argument, use => ({
        edits: [ts.isArrayLiteralExpression(throughConstant(use)) ? wrap(use, '[...', ']') : wrap(use, '{ ...', ' }')],
      })),
    ),
  };
}

/** Whether some code only reads. Here it is the very point that reads move behind the await. */
function onlyReads(node: ts.Node): boolean {
  const isLookUp = /\.(?:get|has)$/.test(calleeOf(node)?.getText() ?? '');
  return (!calleeOf(node) || isLookUp) && !writeTargetOf(node) && childrenOf(node).every(onlyReads);
}

export function awaitFirst({ names }: Planner, { assignment }: Remedies['await-first']): Plan {
  const [wait] = awaitsIn(assignment.right);
  if (!wait) return {};
  const name = names.fresh(assignment, 'value');
  const line: Line = [`const ${name} = await `, sourceOf(wait.expression), END];
  const operand = ts.isParenthesizedExpression(wait.parent) ? wait.parent : wait;
  const usesValue = replace(operand, [name], LAYERS.statement);
  const statement = statementStartingWith(wait, onlyReads);
  if (statement) return { edits: [insertBefore(statement, [line]), usesValue] };

  const fn = containerOf(assignment);
  const body = ts.isArrowFunction(fn) ? fn.body : undefined;
  if (!body || withoutParentheses(body) !== assignment || withoutParentheses(assignment.right) !== wait)
    throw new Refusal(
      wait,
      'the await is conditional, or comes after other work in its statement',
      'Await into a constant first.',
    );
  return {
    edits: [
      replace(
        body,
        blockOf(indentOf(fn), styleAt(fn).indent, [line, ['return ', sourceOf(assignment), END]]),
        LAYERS.statement,
      ),
      usesValue,
      anchor(fn),
    ],
  };
}

/** Wraps what lies between the taking and the release in a `try`, with the release as its `finally`. */
export function releaseInFinally(_planner: Planner, { taking, release }: Remedies['release-in-finally']): Plan {
  const taken = statementOf(taking);
  const released = statementOf(release);
  const siblings = [...((taken && statementsOf(taken.parent)) ?? [])];
  if (!taken || !released || !ts.isExpressionStatement(released))
    throw new Refusal(release, 'the release is no statement of its own', 'Move it into a `finally` by hand.');
  const unit = styleAt(taken).indent;
  const indent = indentOf(taken);
  const finallyBlock = [' finally ', ...blockOf(indent, unit, [[released.getText()]])];

  const next = siblings[siblings.indexOf(taken) + 1];
  if (next && ts.isTryStatement(next) && !next.finallyBlock && next.tryBlock.statements.at(-1) === released) {
    return { edits: [replace(next, [sourceOf(next), ...finallyBlock], LAYERS.wrapper), removeStatement(released)] };
  }
  const guarded = siblings.slice(siblings.indexOf(taken) + 1, Math.max(0, siblings.indexOf(released)));
  const [first] = guarded;
  if (!first)
    throw new Refusal(
      release,
      'the taking and the release stand in different blocks',
      'Move the release into a `finally` by hand.',
    );
  if (guarded.some(statement => ownNodesIn(statement, SyntaxKind.ReturnStatement).length > 0))
    throw new Refusal(
      release,
      'a `return` in between keeps the guard, which may be meant',
      'Move the release into a `finally` by hand.',
    );

  // A variable that is used after the release would be out of scope there, unless all that follows can move inside.
  const after = siblings.slice(siblings.indexOf(released) + 1);
  const declared = guarded
    .flatMap((statement): readonly ts.Node[] =>
      ts.isVariableStatement(statement) ? statement.declarationList.declarations : [],
    )
    .flatMap(boundBy);
  const leaks = declared.some(variable =>
    usesOf(variable).some(use => after.some(statement => contains(statement, use))),
  );
  const [tail, more] = leaks ? after : [];
  if (tail && (more || !ts.isReturnStatement(tail) || !onlyReads(tail) || awaitsIn(tail).length > 0)) {
    throw new Refusal(
      release,
      'a variable declared before the release is used after it',
      'Move the release into a `finally` by hand.',
    );
  }
  const file = taken.getSourceFile();
  const start =
    first.getStart() -
    file.text
      .slice(first.pos, first.getStart())
      .replace(/^[^\n]*\n/, '')
      .trimStart().length;
  const shift = { from: indent, to: indent + unit };
  const lines: Line[] = [
    [sourceBetween(start, released.pos + file.text.slice(released.pos, released.getStart()).trimEnd().length, shift)],
  ];
  if (tail) lines.push([sourceBetween(tail.end - tail.getFullText().trimStart().length, tail.end, shift)]);
  return {
    edits: [
      replaceRange(file, start, (tail ?? released).end, ['try ', ...blockOf(indent, unit, lines), ...finallyBlock]),
    ],
  };
}
