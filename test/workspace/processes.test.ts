import { expect, test, vi } from 'vitest';
import { generateService } from '../../bench/generate.js';
import { compilersOf, start } from '../support/processes.js';
import { BIN, FLOATING, Project } from '../support/project.js';

const PATIENCE = { timeout: 60_000, interval: 5 };
const service = new Project();
generateService(service.root, 400);

/** Holds the run still once its compiler is up, so that it cannot finish first. */
async function startAndPause() {
  const run = start(service, 'check', '--no-cache');
  const compiler = await vi.waitUntil(() => compilersOf(service)[0], PATIENCE);
  process.kill(compiler, 'SIGSTOP');
  return { ...run, compiler };
}

test.each(['SIGINT', 'SIGTERM', 'SIGKILL'])('the compiler does not outlive a run that gets %s', async signal => {
  const { child, compiler, closed } = await startAndPause();
  child.kill(signal);
  process.kill(compiler, 'SIGCONT');
  expect(await closed).toEqual([null, signal]);
  await vi.waitFor(() => expect(compilersOf(service)).toEqual([]), PATIENCE);
});

test('if the compiler dies, the run exits 2 with the cause', async () => {
  const { compiler, closed, printed } = await startAndPause();
  process.kill(compiler, 'SIGKILL');
  expect(await closed).toEqual([2, null]);
  expect(printed).toEqual({
    stdout: '',
    stderr: expect.stringMatching(/^awaitful: The TypeScript compiler process was killed by SIGKILL.*\n$/),
  });
});

test('one thread, two, and shares on several give the same output', () => {
  const outputWith = threads =>
    service.spawn(process.execPath, [BIN, '--no-cache', '--format', 'json'], { env: { AWAITFUL_THREADS: threads } })
      .stdout;
  const single = outputWith('1');
  expect(JSON.parse(single).findings.length).toBeGreaterThan(5);
  expect(outputWith('2')).toBe(single);
  expect(outputWith('4')).toBe(single);
});

test('a closed pipe ends quietly', () => {
  const project = new Project({ 'a.ts': FLOATING.replace('  save();\n', '  save();\n'.repeat(2000)) });
  const { stdout, stderr } = project.spawn('sh', ['-c', '"$0" "$1" | head -n 1', process.execPath, BIN]);
  expect({ lines: stdout.split('\n').length, stderr }).toEqual({ lines: 2, stderr: '' });
});

test("the project's code is never run", () => {
  const trap = "require('node:fs').writeFileSync('ran', '');\n";
  const project = new Project({
    'a.cjs': trap,
    'awaitful.config.js': trap,
    'node_modules/typescript/index.js': trap,
    'node_modules/plugin/index.js': trap,
    'tsconfig.json': { compilerOptions: { plugins: [{ name: 'plugin' }] } },
    'b.ts': FLOATING,
  });
  expect(project.json('migrate', 'all').changedFiles).toEqual(['b.ts']);
  expect(project.contents()).not.toHaveProperty('ran');
});
