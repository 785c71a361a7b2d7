import type * as ts from 'typescript/ast';
import { bindingsOf } from '../../analysis/syntax/scope.js';
import type { Imported } from '../editor/names.js';
import { typingOf } from '../editor/typing.js';
import type { Planner } from '../plan/planner.js';
import type { Helper } from './file-helper.js';

/** What `existsSync` does, by way of `access`. */
export function existsHelper(planner: Planner, file: ts.SourceFile, access: Imported): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const signature = typing === 'code' ? '(file: string | Buffer | URL): Promise<boolean>' : '(file)';
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/** @param {string | Buffer | URL} file */'] : []),
    `async function ${name}${signature} {`,
    '  try {',
    `    await ${access.local}(file);`,
    '    return true;',
    '  } catch {',
    '    return false;',
    '  }',
    '}',
  ];
  return { names: ['exists', 'pathExists', 'isAccessible'], linesFor, imports: access.imports };
}

/** What `execSync` does and `exec` does not. It passes stderr on unless it is given `stdio`. */
export function outputHelper(planner: Planner, file: ts.SourceFile, passesStderr: boolean): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const child = typing === 'code' ? planner.names.fromNode(file, 'child_process', 'ChildProcess') : undefined;
  const running = (childType: string): string => `Promise<{ stdout: Output }> & { child: ${childType} }`;
  const signature = child ? `<Output>(running: ${running(child.local)}): Promise<Output>` : '(running)';
  const dot = typing === 'none' ? '.' : '?.';
  // What is caught is `unknown` to a type checker.
  const error = typing === 'none' ? 'error' : 'Object(error)';
  const ownProcess = bindingsOf(file).has('process') ? 'globalThis.process' : 'process';
  const passing = `  child.stderr${dot}on('data', (chunk) => ${ownProcess}.stderr.write(chunk));`;
  const summary = `Gives the output of a child that gets no input${passesStderr ? ', and passes its stderr on' : ''}.`;
  const tags = [' * @template Output', ` * @param {${running("import('child_process').ChildProcess")}} running`];

  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/**', ` * ${summary}`, ...tags, ' */'] : [`/** ${summary} */`]),
    `async function ${name}${signature} {`,
    '  const { child } = running;',
    `  child.stdin${dot}end();`,
    ...(passesStderr ? [passing] : []),
    '  try {',
    '    return (await running).stdout;',
    '  } catch (error) {',
    `    throw Object.assign(${error}, { status: child.pid ? child.exitCode : null });`,
    '  }',
    '}',
  ];
  return { names: passesStderr ? ['outputOf'] : ['quietOutputOf'], linesFor, imports: child?.imports ?? [] };
}
