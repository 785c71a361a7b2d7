import { describe, expect, test } from 'vitest';
import { BIN, FLOATING, Project } from '../support/project.js';

const levelsIn = (project, ...args) =>
  project.json('check', ...args).findings.map(({ file, severity }) => `${file} ${severity}`);

describe('configuration', () => {
  const settings = {
    rules: { 'floating-promise': 'warn' },
    ignore: ['vendor'],
    overrides: [{ files: ['test/**'], rules: { 'floating-promise': 'off' } }],
  };
  const files = { 'src/a.ts': FLOATING, 'vendor/b.ts': FLOATING, 'test/c.ts': FLOATING };

  test.each([
    ['awaitful.config.json', `// ours\n${JSON.stringify(settings)}`],
    ['package.json', { awaitful: settings }],
  ])('levels, ignores and overrides in %s', (name, content) => {
    expect(levelsIn(new Project({ ...files, [name]: content }))).toEqual(['src/a.ts warn']);
  });

  test('globs are relative to the config, wherever the command runs', () => {
    const project = new Project({ ...files, 'awaitful.config.json': settings });
    expect(project.spawn(process.execPath, [BIN, '--format', 'compact'], { cwd: 'test' })).toMatchObject({
      status: 0,
      stdout: '',
    });
  });

  test('.gitignore, also nested', () => {
    expect(levelsIn(new Project({ ...files, '.gitignore': '/vendor\n', 'test/.gitignore': '*.ts\n' }))).toEqual([
      'src/a.ts error',
    ]);
  });

  test('warnings fail a run only over --max-warnings, and --quiet hides them', () => {
    const project = new Project({ ...files, 'awaitful.config.json': settings });
    expect([[], ['--max-warnings', '1'], ['--max-warnings', '0']].map(args => project.run(...args).status)).toEqual([
      0, 0, 1,
    ]);
    expect(levelsIn(project, '--quiet')).toEqual([]);
  });

  test('--rule runs only those named', () => {
    expect(levelsIn(new Project(files), '--rule', 'blocking-call')).toEqual([]);
  });

  test('additions to the library table', () => {
    const project = new Project({
      'node_modules/kit/index.d.ts': `export declare function track(): Promise<void>;
export declare class Query { then(done: () => void): void }
export declare function query(): Query;
`,
      'a.ts': "import { query, track } from 'kit';\nexport async function run() {\n  track();\n  void query();\n}\n",
    });
    expect(project.findings()).toEqual(['a.ts:3 floating-promise']);
    project.write({
      'awaitful.config.json': {
        libraries: [
          { package: 'kit', treatment: 'safe-to-float', calls: ['track'] },
          { package: 'kit', treatment: 'lazy', types: ['Query'] },
        ],
      },
    });
    expect(project.findings()).toEqual(['a.ts:4 floating-promise']);
  });
});

describe('suppressions', () => {
  const SILENCING = [
    '// awaitful-disable-next-line floating-promise -- on purpose\nsave();',
    'save(); // awaitful-disable-line',
    '/* awaitful-disable floating-promise */\nsave();\nsave();\n/* awaitful-enable */',
    '// eslint-disable-next-line @typescript-eslint/no-floating-promises\nsave();',
    'save(); // oxlint-disable-line typescript/no-floating-promises',
    '// biome-ignore lint/nursery/noFloatingPromises: on purpose\nsave();',
  ];
  const findingsFor = body => new Project({ 'a.ts': FLOATING.replace('  save();', body) }).findings();

  test.each(SILENCING)('%s', body => {
    expect(findingsFor(`${body}\nsave();`)).toEqual([`a.ts:${3 + body.split('\n').length} floating-promise`]);
  });

  test('one for another rule hides nothing, and is reported as unused', () => {
    expect(findingsFor('// awaitful-disable-next-line blocking-call\nsave();')).toEqual([
      'a.ts:3 unused-suppression',
      'a.ts:4 floating-promise',
    ]);
  });

  test("another linter's comment for another rule, or one in a string, hides nothing", () => {
    expect(findingsFor('save(); // eslint-disable-line no-console\nsave(); "// awaitful-disable-line";')).toHaveLength(
      2,
    );
  });
});
