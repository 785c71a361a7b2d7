import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { migrate } from '../support/migrate.js';
import { Project } from '../support/project.js';

const LOAD = `const fs = require('fs');
function load(file) {
  return fs.readFileSync(file, 'utf8');
}
`;
const unblockLoad = code => migrate({ 'main.js': LOAD + code }, ['unblock', '--function', 'main.js#load']);

describe('a chain that ends in a Promise executor', () => {
  const USE = "open('data.txt').then(console.log).then(() => open('gone')).catch(error => console.log(error.code));\n";

  test.each([
    'resolve => resolve(load(file))',
    'function (yes, no) {\n    if (!file) {\n      no();\n      return;\n    }\n    yes(load(file));\n  }',
    '(resolve, reject) => {\n    try {\n      resolve(load(file));\n    } catch (error) {\n      reject(error);\n    }\n  }',
    'resolve => {\n    const text = load(file);\n    setTimeout(() => resolve(text));\n  }',
  ])('rejects where it threw: %s', executor => {
    const { project, output, reasons } = unblockLoad(
      `function open(file) {\n  return new Promise(${executor});\n}\n${USE}`,
    );
    expect(reasons).toBe('');
    expect(output).toEqual(['pear', 'ENOENT']);
    expect(project.read('main.js')).toContain('await load(file)');
  });

  test.each([
    ['return new Promise(resolve => { resolve(1); console.log(load(file)); });', 'answers before'],
    ['return new Promise(resolve => { for (const each of [file, file]) resolve(load(each)); });', 'answers before'],
    ['return new Promise(resolve => { open.text = load(file); resolve(); });', 'set later'],
    ["return new Promise(resolve => { load(file); process.once('beforeExit', resolve); });", 'miss an event'],
    ['const done = new Promise(resolve => resolve(console.log(load(file)))); console.log(2); return done;', 'at once'],
  ])('stays if the order would show: %s', (body, reason) => {
    const { changedFiles, reasons } = unblockLoad(`function open(file) {\n  ${body}\n}\nopen('data.txt');\n`);
    expect(reasons).toContain(reason);
    expect(changedFiles).toEqual([]);
  });
});

describe('a chain that ends in a callback of Node', () => {
  test('answers once, and what it throws is still uncaught', () => {
    const { project, output, reasons } = unblockLoad(`function open(file, callback) {
  fs.stat('.', error => {
    if (error) return callback(error);
    callback(null, load(file));
  });
}
process.on('unhandledRejection', () => console.log('rejection'));
process.on('uncaughtException', error => console.log('uncaught', error.code));
open('data.txt', (error, text) => {
  console.log(text);
  open('gone', () => console.log('never'));
});
`);
    expect(reasons).toBe('');
    expect(output).toEqual(['pear', 'uncaught ENOENT']);
    expect(project.read('main.js')).toContain('callback(null, await load(file))');
  });

  test('stays if it counts with its siblings', () => {
    const { changedFiles, reasons } = unblockLoad(`let left = 2;
for (const name of ['.', '..']) {
  fs.stat(name, () => {
    left--;
    console.log(load('data.txt'), left);
  });
}
`);
    expect(reasons).toContain('set later');
    expect(changedFiles).toEqual([]);
  });
});

describe('a chain that ends in the callback of a package', () => {
  const run = version => {
    const files = {
      'node_modules/rimraf/package.json': { name: 'rimraf', version },
      'node_modules/rimraf/index.js':
        "module.exports = (path, done) => require('fs').rm(path, { force: true }, done);\n",
      'main.js': `const rimraf = require('rimraf');\n${LOAD}rimraf('gone', error => console.log(error, load('data.txt')));\n`,
    };
    return migrate(files, ['unblock', '--function', 'main.js#load']);
  };

  test('awaits there, if that is known to call back once and last', () => {
    expect(run('3.0.2').project.read('main.js')).toContain("await load('data.txt')");
  });

  test('stays in any other version', () => {
    expect(run('1.0.0').changedFiles).toEqual([]);
  });
});

describe('a chain that ends in the answer to a question', () => {
  const ask = answer =>
    unblockLoad(`const input = require('stream').Readable.from(['data.txt\\nmore\\n']);
const lines = require('readline').createInterface({ input });
lines.question('', file => {
  ${answer}
});
`);

  test('awaits there once the interface is closed', () => {
    const { output, changedFiles } = ask('lines.close();\n  console.log(load(file));');
    expect(output).toEqual(['pear']);
    expect(changedFiles).toEqual(['main.js']);
  });

  test('stays if the next line could be lost', () => {
    const { output, changedFiles } = ask("console.log(load(file));\n  lines.question('', console.log);");
    expect(output).toEqual(['pear', 'more']);
    expect(changedFiles).toEqual([]);
  });
});

test.each(['', 'await undefined;'])('an async callback of forEach that waits for nothing keeps its order: %j', last => {
  const { output, reasons } = unblockLoad(`function show(files) {
  files.forEach(async file => {
    console.log('reading');
    console.log(load(file));
    ${last}
  });
}
show(['data.txt', 'data.txt']);
console.log('end');
`);
  expect(reasons).toBe('');
  expect(output).toEqual(['reading', 'pear', 'reading', 'pear', 'end']);
});

describe('a worker that takes its callback from the async package', () => {
  const ASYNC = `exports.series = tasks => Object.values(tasks).forEach(task => {
  if (task[Symbol.toStringTag] === 'AsyncFunction') task();
  else task(() => console.log('called back'));
});
`;
  const CHAIN = '{\n  return Promise.resolve(1).then(value => {\n    console.log(value);\n    next();\n  });\n}';
  const TRY =
    "{\n  try {\n    next();\n    return fs.promises.stat('.');\n  } finally {\n    console.log('tried');\n  }\n}";
  const BLOCKING = "{\n  console.log(load('data.txt'));\n  next();\n}";

  test.each([
    [`async.series([next => ${CHAIN}]);`, ['then-to-await']],
    [`async.series({ first(next) ${CHAIN} });`, ['then-to-await']],
    [`function first(next) ${CHAIN}\nasync.series({ first });`, ['then-to-await']],
    [`async.series([next => ${TRY}]);`, ['all', '--unsafe']],
    [`async.series({ first: next => ${BLOCKING} });`, ['unblock', '--function', 'main.js#load']],
  ])('never turns async: %s', (code, args) => {
    const files = {
      'node_modules/async/index.js': ASYNC,
      'main.js': `const async = require('async');\n${LOAD}${code}\n`,
    };
    const { output, reasons } = migrate(files, args);
    expect(output).toContain('called back');
    expect(reasons).toContain('gives an async function no callback');
  });
});

describe('a Node script without an extension', () => {
  const library = { 'lib.js': `${LOAD}exports.load = load;\n` };
  const SCRIPT = "#!/usr/bin/env node\nconst lib = require('../lib');\nconsole.log(lib.load('data.txt').length);\n";
  const ARGS = ['unblock', '--function', 'lib.js#load'];

  test('is a caller like any other', () => {
    const { project, output, changedFiles, notices } = migrate({ ...library, 'bin/tool': SCRIPT }, ARGS, 'bin/tool');
    expect(output).toEqual(['4']);
    expect(changedFiles).toEqual(['bin/tool', 'lib.js']);
    expect(notices).toEqual([]);
    expect(fs.readdirSync(project.path('bin'))).toEqual(['tool']);
  });

  test('may hold the function', () => {
    const files = { tool: `#!/usr/bin/env node\n${LOAD}console.log(load('data.txt').length);\n` };
    const { changedFiles } = migrate(files, ['unblock', '--function', 'tool#load'], 'tool');
    expect(changedFiles).toEqual(['tool']);
  });

  test.each([
    ['has a namesake', { 'bin/tool': SCRIPT, 'bin/tool.js': '' }],
    ['cannot be parsed', { 'bin/tool': `${SCRIPT}const = ;\n` }],
    ['hides the call', { 'bin/tool': SCRIPT.replace("'../lib'", "['..', 'lib'].join('/')") }],
  ])('refuses the chain if it %s', (_title, files) => {
    const { changedFiles, reasons } = migrate({ ...library, ...files }, ARGS, 'bin/tool');
    expect(reasons).not.toBe('');
    expect(changedFiles).toEqual([]);
  });
});

describe('a call on an untyped value is followed', () => {
  test('through the `this` of an exported function', () => {
    const files = {
      'lib.js': `const fs = require('fs');
exports.load = function (file) {
  return fs.readFileSync(file, 'utf8');
};
exports.size = function (file) {
  return this.load(file).length;
};
`,
      'main.js': "const lib = require('./lib');\nconsole.log(lib.size('data.txt') + 1);\n",
    };
    const { project, output } = migrate(files, ['unblock', '--function', 'lib.js#load']);
    expect(output).toEqual(['5']);
    expect(project.read('lib.js')).toContain('await this.load(file)');
  });

  test('to what `new` gets from a factory', () => {
    const main = `const fs = require('fs');
function Store() {
  const store = {};
  store.load = function (file) {
    return fs.readFileSync(file, 'utf8');
  };
  return store;
}
const one = new Store();
console.log(one.load('data.txt').length);
`;
    const { project, reasons } = migrate({ 'main.js': main }, ['unblock', '--function', 'main.js#load']);
    expect(reasons).toBe('');
    expect(project.read('main.js')).toContain('await one.load(');
  });
});

describe('a caller that loads build output', () => {
  const source = `${LOAD}exports.load = load;\n`;
  const files = {
    'package.json': { name: 'shop', private: true },
    '.gitignore': 'dist\n',
    'src/lib.js': source,
    'tools/main.js': "const lib = require('../dist/lib.js');\nconsole.log(lib.load('data.txt').length);\n",
    'data.txt': 'pear',
  };

  test.each([true, false])('is converted with the source (built: %s)', isBuilt => {
    const project = new Project({ ...files, 'dist/lib.js': source });
    expect(project.execute('tools/main.js')).toEqual(['4']);
    if (!isBuilt) project.write({ dist: null });
    const { changedFiles } = project.json('migrate', 'unblock', '--function', 'src/lib.js#load');
    expect(changedFiles).toEqual(['src/lib.js', 'tools/main.js']);
    project.write({ 'dist/lib.js': project.read('src/lib.js') });
    expect(project.execute('tools/main.js')).toEqual(['4']);
  });
});

describe('a spy on the function', () => {
  const run = code => {
    const files = {
      'lib.js': `${LOAD}exports.load = load;\n`,
      'node_modules/spies/index.js': `exports.spy = (owner, key) => {
  const real = owner[key];
  const spy = file => (spy.count++, (spy.returnValue = real(file)));
  return (owner[key] = Object.assign(spy, { count: 0 }));
};
`,
      'main.js': `const lib = require('./lib');\nconst spies = require('spies');\nconst spy = spies.spy(lib, 'load');\n${code}\n`,
    };
    return migrate(files, ['unblock', '--function', 'lib.js#load']);
  };

  test('is no caller', () => {
    const { output, changedFiles } = run("console.log(lib.load('data.txt').length, spy.count);");
    expect(output).toEqual(['4 1']);
    expect(changedFiles).toEqual(['lib.js', 'main.js']);
  });

  test.each([
    "console.log(spy('data.txt').length);",
    "console.log(['data.txt'].map(spy));",
    "lib.load('data.txt');\nconsole.log(spy.returnValue);",
  ])('refuses the chain if its result is used: %s', code => {
    expect(run(code).reasons).toContain('left behind');
  });
});

test.each(['index', 'base'])('typings of Node that are all in %s.d.ts show its blocking calls', name => {
  const files = {
    'node_modules/@types/node/package.json': { name: '@types/node', version: '10.17.0' },
    'node_modules/@types/node/index.d.ts': '/// <reference path="base.d.ts" />\n',
    [`node_modules/@types/node/${name}.d.ts`]: `declare module "fs" {
  export function readFileSync(file: string, encoding: string): string;
  export namespace promises {
    function readFile(file: string, encoding: string): Promise<string>;
  }
}
`,
    'main.js': `${LOAD}console.log(load('data.txt'));\n`,
  };
  const { project } = migrate(files, ['unblock', '--function', 'main.js#load']);
  expect(project.read('main.js')).toContain('async function load');
});

describe('an action of a commander without types', () => {
  const PROGRAM = `let action;
const program = {
  command: () => program,
  action: given => ((action = given), program),
  parse: () => void action(),
  parseAsync: async () => void (await action()),
};
module.exports = program;
`;
  const run = (version, end) => {
    const files = {
      'node_modules/commander/package.json': { name: 'commander', version },
      'node_modules/commander/index.js': PROGRAM,
      'node_modules/commander/index.d.ts': 'export class Command {}\n',
      'start.js': "require('commander').parse();\n",
      'main.js': `const program = require('commander');
${LOAD}program.command('show').action(() => console.log(load('data.txt')));
${end}
console.log('parsed');
`,
    };
    return migrate(files, ['unblock', '--function', 'main.js#load']);
  };

  test('is awaited by parseAsync', () => {
    const { project, output } = run('10.0.1', 'program.parse();');
    expect(output).toEqual(['pear', 'parsed']);
    expect(project.read('main.js')).toContain('await program.parseAsync()');
  });

  test.each([
    ['2.20.3', 'program.parse();'],
    ['10.0.1', "require('./start');"],
  ])('stays in version %s, with %s', (version, end) => {
    expect(run(version, end).changedFiles).toEqual([]);
  });
});

describe('a map on an untyped value', () => {
  const run = use => {
    const files = {
      'node_modules/finder/index.js': `module.exports = () => ['data.txt'];
Array.prototype.toArray = Array.prototype.slice;
`,
      'main.js': `const find = require('finder');
${LOAD}function show() {
  const texts = find().map(file => load(file));
  console.log(${use});
}
show();
`,
    };
    return migrate(files, ['unblock', '--function', 'main.js#load']);
  };

  test.each(['texts.join()', 'texts.length, texts.some(Boolean)'])(
    'becomes a loop if its result is used as in %s',
    use => {
      expect(run(use).changedFiles).toEqual(['main.js']);
    },
  );

  test.each(['texts.length', 'texts.some(Boolean)', 'texts.join(), texts.toArray()'])('stays with %s', use => {
    expect(run(use).changedFiles).toEqual([]);
  });
});
