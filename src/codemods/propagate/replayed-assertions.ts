// Chai, Jasmine and should.js cannot assert on a rejection as they do on a `throw`. So the function is awaited first,
// and the assertion gets one that ends the same way at once. Every matcher then keeps its meaning.

import type * as ts from 'typescript/ast';
import { withoutParentheses, withWrappers } from '../../analysis/syntax/expressions.js';
import { replaceWithUnary } from '../editor/awaits.js';
import { LAYERS, sourceOf } from '../editor/edit.js';
import { typingOf } from '../editor/typing.js';
import type { Change, Planner } from '../plan/planner.js';
import { type Helper, useHelper } from '../unblock/file-helper.js';
import { allowAwaitAt } from './make-async.js';

/** `expect(fn).to.throw()` becomes `expect(await outcomeOf(fn)).to.throw()`. */
export function replayForAssertion(planner: Planner, subject: ts.Node): Change {
  return planner.change('replay', subject, value => {
    const { name, requires } = useHelper(planner, value, outcomeHelper(planner, value.getSourceFile()));
    const outer = withWrappers(value);
    const parts = [`await ${name}(`, sourceOf(withoutParentheses(outer)), ')'];
    const edits = replaceWithUnary(outer, parts, LAYERS.statement);
    return { edits, requires: [...requires, ...allowAwaitAt(planner, outer.parent)] };
  });
}

function outcomeHelper(planner: Planner, file: ts.SourceFile): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const signature = typing === 'code' ? '(run: () => unknown): Promise<() => unknown>' : '(run)';
  const summary = 'Waits for a function, and gives one that returns or throws the same at once.';
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments'
      ? ['/**', ` * ${summary}`, ' * @param {() => unknown} run', ' */']
      : [`/** ${summary} */`]),
    `async function ${name}${signature} {`,
    '  try {',
    '    const value = await run();',
    '    return () => value;',
    '  } catch (error) {',
    '    return () => {',
    '      throw error;',
    '    };',
    '  }',
    '}',
  ];
  return { names: ['outcomeOf'], linesFor, imports: [] };
}
