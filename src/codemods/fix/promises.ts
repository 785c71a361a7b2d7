import * as ts from 'typescript/ast';
import { declaredNameOf, withWrappers } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, isAsync, parametersOf, returnedBy } from '../../analysis/syntax/functions.js';
import { boundBy, isReassigned } from '../../analysis/syntax/scope.js';
import { statementOf } from '../../analysis/syntax/statements.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import type { Remedies } from '../../rules/remedies.js';
import { awaitInPlace } from '../editor/awaits.js';
import { END, joinParts, LAYERS, type Part, replace, replaceRange, sourceOf, wrap } from '../editor/edit.js';
import { addAsyncModifier, addParameter } from '../editor/signatures.js';
import { blockOf, contentsOf, insertBefore, type Line } from '../editor/statements.js';
import { arrowParameters, indentOf, styleAt } from '../editor/style.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { allowAwaitAt, requireItEnds } from '../propagate/make-async.js';

export function joinArray(planner: Planner, array: ts.Node): Change {
  return planner.change('join', array, list =>
    ts.isAwaitExpression(withWrappers(list).parent)
      ? { edits: [wrap(list, 'Promise.all(', ')')] }
      : { edits: [wrap(list, 'await Promise.all(', ')')], requires: allowAwaitAt(planner, list) },
  );
}

export function awaitBeforeReturns(planner: Planner, { variable, returns }: Remedies['await-before-returns']): Plan {
  const line: Line = [`await ${declaredNameOf(variable)}`, END];
  if (ts.isVariableDeclaration(variable) && variable.initializer)
    requireItEnds(planner.factsAt(variable), variable.initializer);
  return {
    edits: returns.map(statement => insertBefore(statement, [line])),
    requires: allowAwaitAt(planner, variable),
  };
}

/** A function that already returns a promise keeps its type when it turns async, so `fix` may do that. */
export function returnAwait(planner: Planner, { promise }: Remedies['return-await']): Plan {
  const fn = enclosingFunction(promise);
  requireItEnds(planner.factsAt(promise), promise);
  return { edits: awaitInPlace(promise), requires: !fn || isAsync(fn) ? [] : [addAsync(planner, fn)] };
}

export function addAsync(planner: Planner, fn: ts.FunctionLikeDeclaration): Change {
  return planner.change('async modifier', fn, own => ({ edits: [addAsyncModifier(own)] }), 'made async');
}

/** `const a = await x; const b = await y;` becomes `const [a, b] = await Promise.all([x, y]);`. */
export function joinAwaits(planner: Planner, { awaits }: Remedies['join-awaits']): Plan {
  const [first] = awaits;
  if (!first) return {};
  return {
    requires: [
      planner.change('join awaits', first, () => {
        const statements = awaits.flatMap(wait => statementOf(wait) ?? []);
        const variables = awaits.map(({ parent }) => (ts.isVariableDeclaration(parent) ? parent : undefined));
        if (
          variables.some(variable => variable?.type) ||
          statements.some(
            statement =>
              ts.isVariableStatement(statement) &&
              (statement.modifiers ?? !/^(?:const|let)\b/.test(statement.getText())),
          )
        ) {
          throw new Refusal(
            first,
            'one of the variables has a written type, or is no plain `const` or `let`',
            'Join the awaits by hand.',
          );
        }
        const file = first.getSourceFile();
        const indent = indentOf(first);
        const comments = statements.slice(1).flatMap(statement =>
          file.text
            .slice(statement.pos, statement.getStart())
            .split('\n')
            .map(line => line.trim())
            .filter(Boolean),
        );
        const targets = variables
          .slice(0, variables.findLastIndex(Boolean) + 1)
          .map((variable): Part[] => (variable ? [sourceOf(variable.name)] : []));
        const keyword = variables.some(variable => variable && boundBy(variable).some(isReassigned)) ? 'let' : 'const';
        return {
          edits: [
            replaceRange(file, statements[0]?.getStart() ?? 0, statements.at(-1)?.end ?? 0, [
              ...comments.map(comment => `${comment}\n${indent}`),
              ...(targets.length > 0 ? [`${keyword} [`, ...joinParts(targets, ', '), '] = '] : []),
              'await Promise.all([',
              ...joinParts(
                awaits.map(wait => [sourceOf(wait.expression)]),
                ', ',
              ),
              '])',
              END,
            ]),
          ],
        };
      }),
    ],
  };
}

/** Wraps an Express 4 handler's body in a `try` that hands the error to `next`. */
export function forwardToNext(planner: Planner, { handler }: Remedies['forward-to-next']): Plan {
  return {
    requires: [
      planner.change('next', handler, fn => {
        const parameters = ts.isFunctionLikeDeclaration(fn) ? parametersOf(fn) : [];
        if (!ts.isFunctionLikeDeclaration(fn) || !fn.body || parameters.some(parameter => parameter.dotDotDotToken))
          throw new Refusal(fn, 'the handler has a rest parameter');
        const missing = ['_req', '_res', 'next'].slice(parameters.length).map(name => planner.names.within(fn, name));
        const next = missing.at(-1) ?? parameters.at(-1)?.name.getText();
        const unit = styleAt(fn).indent;
        const indent = indentOf(fn);
        const inner = indent + unit;
        const facts = planner.factsAt(fn);
        // A promise that is returned without an await would slip past the new `catch`.
        const escaping = returnedBy(fn).filter(result => !ts.isAwaitExpression(result) && isPromise(facts, result));
        const body = ts.isBlock(fn.body)
          ? contentsOf(fn.body, inner + unit)
          : [[sourceOf(fn.body, { shift: { from: indent, to: inner + unit } }), END] as const];
        const error = next === 'error' ? 'failure' : 'error';
        const guarded: Line = [
          'try ',
          ...blockOf(inner, unit, body),
          ` catch (${error}) `,
          ...blockOf(inner, unit, [[`${next}(${error})`, END]]),
        ];
        return {
          edits: [
            replace(fn.body, blockOf(indent, unit, [guarded]), LAYERS.statement),
            ...escaping.flatMap(awaitInPlace),
            ...(missing.length > 0 ? [addParameter(fn, missing.join(', '))] : []),
          ],
        };
      }),
    ],
  };
}

/** `while (earlier < later) {}` becomes a timer for the difference. */
export function sleep(planner: Planner, { loop, later, earlier }: Remedies['sleep']): Plan {
  const resolve = planner.names.within(loop, 'resolve');
  const subtrahend = ts.isBinaryExpression(earlier) ? ['(', sourceOf(earlier), ')'] : [sourceOf(earlier)];
  return {
    edits: [
      replace(loop, [
        `await new Promise(${arrowParameters(loop, [resolve])} => setTimeout(${resolve}, `,
        sourceOf(later),
        ' - ',
        ...subtrahend,
        '))',
        END,
      ]),
    ],
  };
}
