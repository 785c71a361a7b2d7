import type * as ts from 'typescript/ast';
import { bindingsOf } from '../../analysis/syntax/scope.js';
import { FIRST_MAJOR_WITH_URL } from '../../knowledge/twins.js';
import type { Imported } from '../editor/names.js';
import { typingOf } from '../editor/typing.js';
import type { Planner } from '../plan/planner.js';
import type { Helper } from './file-helper.js';

/** What `existsSync` does, by way of `access`. */
export function existsHelper(planner: Planner, file: ts.SourceFile, access: Imported): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const path = planner.nodeTypingsAt(file) >= FIRST_MAJOR_WITH_URL ? 'string | Buffer | URL' : 'string | Buffer';
  const signature = typing === 'code' ? `(file: ${path}): Promise<boolean>` : '(file)';
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? [`/** @param {${path}} file */`] : []),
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

/** What `execSync` or `execFileSync` does with a child that has no pipe. */
export function runHelper(planner: Planner, file: ts.SourceFile, twin: string): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const spawn = planner.names.fromNode(file, 'child_process', 'spawn');
  const once = planner.names.fromNode(file, 'events', 'once');
  const types = `import('${planner.names.specifierFor(file, 'child_process')}')`;
  const form = twin === 'exec' ? COMMAND_FORM : PROGRAM_FORM;
  const parameters = Object.entries({ ...form.parameters, options: `${types}.${form.optionsType}` });
  const list = parameters.map(([name, type]) => (typing === 'code' ? `${name}: ${type}` : name)).join(', ');
  const tags = parameters.map(([name, type]) => ` * @param {${type}} ${name}`);
  const summary = 'Runs a child to its end, and rejects if it fails.';

  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/**', ` * ${summary}`, ...tags, ' */'] : [`/** ${summary} */`]),
    `async function ${name}(${list})${typing === 'code' ? ': Promise<void>' : ''} {`,
    `  const child = ${spawn.local}(${form.spawnArguments});`,
    `  const [status, signal] = await ${once.local}(child, 'close').catch((error) => {`,
    '    throw Object.assign(error, { status: null, signal: null });',
    '  });',
    '  if (status === 0) return;',
    `  throw Object.assign(new Error(\`Command failed: \${${form.commandLine}}\`), { status, signal });`,
    '}',
  ];
  return { names: [form.name], linesFor, imports: [...spawn.imports, ...once.imports] };
}

const COMMAND_FORM = {
  name: 'runCommand',
  parameters: { command: 'string' },
  optionsType: 'ExecSyncOptions',
  spawnArguments: 'command, { ...options, shell: options.shell || true }',
  commandLine: 'command',
};

const PROGRAM_FORM = {
  name: 'runProgram',
  parameters: { file: 'string', args: 'readonly string[]' },
  optionsType: 'ExecFileSyncOptions',
  spawnArguments: 'file, args, options',
  commandLine: "[file, ...args].join(' ')",
};
