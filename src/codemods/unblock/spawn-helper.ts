import type * as ts from 'typescript/ast';
import { bindingsOf } from '../../analysis/syntax/scope.js';
import { CROSS_SPAWN } from '../../knowledge/package-twins.js';
import { type Typing, typingOf } from '../editor/typing.js';
import type { Planner } from '../plan/planner.js';
import type { Helper } from './file-helper.js';

const SUMMARY = 'Runs a child to its end. A failure shows in the `status` or `error` of the result.';

/** What `spawnSync` does, with any options, by way of the `spawn` of `module`. */
export function spawnHelper(planner: Planner, file: ts.SourceFile, module: string): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const spawn = planner.names.fromNode(file, module, 'spawn');
  const once = planner.names.fromNode(file, 'events', 'once');
  const types = `import('${planner.names.specifierFor(file, 'child_process')}')`;
  const global = (name: string): string => (bindingsOf(file).has(name) ? `globalThis.${name}` : name);
  // To a type checker, what is caught is `unknown`, and the result has none of the nulls that it has at run time.
  const loosely = (value: string): string => (typing === 'none' ? value : `Object(${value})`);
  const declare = (name: string, type: string, value: string): string => declaration(typing, name, type, value);
  const failure = module === CROSS_SPAWN.module ? 'error: errors[0] || null' : '...(errors[0] && { error: errors[0] })';

  const linesFor = (name: string): string[] => [
    ...headOf(typing, name, types),
    '  const { encoding, input, killSignal, maxBuffer, timeout } = { maxBuffer: 1024 * 1024, ...options };',
    "  const textEncoding = encoding && encoding !== 'buffer' ? encoding : undefined;",
    `  ${declare('errors', 'Error[]', '[]')};`,
    '  let size = 0;',
    '  let timer;',
    '  try {',
    `    const child = ${spawn.local}(file, args || [], { ...options, signal: undefined, timeout: undefined });`,
    `    await ${once.local}(child, 'spawn');`,
    `    const stop = (${parameter(typing, 'code', 'string')}) => {`,
    '      errors.push(Object.assign(new Error(`spawn ${file} ${code}`), { code }));',
    '      child.kill(killSignal);',
    '      for (const stream of child.stdio) if (stream) stream.destroy();',
    '    };',
    `    if (timeout) timer = ${global('setTimeout')}(() => stop('ETIMEDOUT'), timeout);`,
    "    if (child.stdin) child.stdin.on('error', (error) => errors.push(error)).end(input, textEncoding || 'utf8');",
    '    const outputs = child.stdio.map((stream, index) => {',
    '      if (!stream || index === 0) return () => null;',
    `      ${declare('chunks', 'Buffer[]', '[]')};`,
    "      stream.on('data', (chunk) => {",
    '        chunks.push(chunk);',
    '        size += chunk.length;',
    "        if (maxBuffer && size > maxBuffer) stop('ENOBUFS');",
    '      });',
    '      return () => (textEncoding ? Buffer.concat(chunks).toString(textEncoding) : Buffer.concat(chunks));',
    '    });',
    `    const [status, signal] = await ${once.local}(child, 'close');`,
    '    const output = outputs.map((read) => read());',
    `    return ${loosely(`{ ${failure}, status, signal, output, pid: child.pid, stdout: output[1], stderr: output[2] }`)};`,
    '  } catch (error) {',
    `    if (!${loosely('error')}.syscall) throw error;`,
    `    return ${loosely('{ error, status: null, signal: null, output: null, pid: 0, stdout: null, stderr: null }')};`,
    '  } finally {',
    `    ${global('clearTimeout')}(timer);`,
    '  }',
    '}',
  ];
  return { names: ['spawnToEnd'], linesFor, imports: [...spawn.imports, ...once.imports] };
}

function headOf(typing: Typing, name: string, types: string): string[] {
  const options = `${types}.SpawnSyncOptions`;
  const result = (output: string): string => `Promise<${types}.SpawnSyncReturns<${output}>>`;
  if (typing === 'code') {
    const parameters = ['  file: string,', '  args?: readonly string[],', `  options?: ${options},`];
    return [`/** ${SUMMARY} */`, `async function ${name}<Output = Buffer>(`, ...parameters, `): ${result('Output')} {`];
  }
  const tags = [
    ' * @param {string} file',
    ' * @param {readonly string[]} [args]',
    ` * @param {${options}} [options]`,
    ` * @returns {${result('any')}}`,
  ];
  const comment = typing === 'comments' ? ['/**', ` * ${SUMMARY}`, ...tags, ' */'] : [`/** ${SUMMARY} */`];
  return [...comment, `async function ${name}(file, args, options) {`];
}

function parameter(typing: Typing, name: string, type: string): string {
  if (typing === 'none') return name;
  return typing === 'code' ? `${name}: ${type}` : `/** @type {${type}} */ ${name}`;
}

function declaration(typing: Typing, name: string, type: string, value: string): string {
  if (typing === 'comments') return `/** @type {${type}} */ const ${name} = ${value}`;
  return `const ${parameter(typing, name, type)} = ${value}`;
}
