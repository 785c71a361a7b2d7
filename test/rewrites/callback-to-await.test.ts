import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const MIGRATE = ['migrate', 'callback-to-await'];
const HEAD = "const fs = require('node:fs');\n";
const CALLER = "work('a', error => { if (error) console.log(error); });\n";
const WORK = 'function work(file, callback) { fs.stat(file, callback); }\n';
const withBody = body => `function work(file, callback) {\n  ${body}\n}\n${CALLER}`;

// Each is a file that must stay as it is, and a part of the reason that the report must give.
const REFUSED = {
  twice: [withBody('fs.stat(file, error => { if (error) callback(error); callback(null, 1); });'), 'called twice'],
  never: [withBody('fs.stat(file, () => {});'), 'never called'],
  sometimes: [withBody('fs.stat(file, error => { if (!error) callback(null, 1); });'), 'not called on every path'],
  silentReturn: [withBody('if (!file) return;\n  fs.stat(file, callback);'), 'not called on every path'],
  loop: [withBody('for (const each of file) fs.stat(each, callback);'), 'called twice'],
  several: [withBody('fs.stat(file, error => callback(error, 1, 2));'), 'several values'],
  severalFromNode: [withBody('fs.read(0, callback);'), 'several values'],
  outputOfFailure: [
    withBody("require('node:child_process').exec(file, (error, stdout) => callback(error, stdout));"),
    'value along with an error',
  ],
  partial: [withBody('fs.stat(file, error => callback(error, file));'), 'value along with an error'],
  stored: [withBody('globalThis.waiting = callback;'), 'escapes'],
  listener: [withBody("fs.watch(file).on('change', () => callback(null, 1));"), 'not known to call back exactly once'],
  notErrorFirst: [withBody('fs.stat(file, error => callback(!error));'), 'does not seem to take an error first'],
  throws: [withBody("if (!file) throw new Error('no file');\n  fs.stat(file, callback);"), 'one path throws'],
  inTry: [
    withBody('fs.stat(file, () => { try { callback(null, 1); } catch (error) { callback(error); } });'),
    'stands in a `try`',
  ],
  ignored: [withBody('fs.unlink(file, () => callback());'), 'ignores its error'],
  promiseAsValue: [
    withBody('fs.stat(file, error => { if (error) return callback(error); callback(null, Promise.resolve(1)); });'),
    'hands over a promise',
  ],
  synchronous: [withBody('callback(null, file);'), 'always calls back at once'],
  sometimesSynchronous: [
    `${withBody('if (!file) return callback(null, 0);\n  fs.stat(file, callback);')}console.log('after');\n`,
    'may call back at once',
  ],
  optional: [`${WORK}work('a');\n`, 'leaves out the callback'],
  maybeAbsent: [
    `${withBody('fs.stat(file, error => callback?.(error));')}work('b', globalThis.done);\n`,
    'is optional',
  ],
  shifted: [withBody("if (typeof file === 'function') callback = file;\n  fs.stat(file, callback);"), 'reassigns'],
  timer: [
    'function work(callback) { return setTimeout(callback, 5); }\nclearTimeout((() => work(console.log))());\n',
    'returns a timer',
  ],
  passedOn: [`${WORK}${CALLER}globalThis.queue.push(work);\n`, 'escapes as a value'],
  uncalled: [`${WORK}exports.handler = work;\n`, 'nothing here calls'],
  caught: [`${WORK}try {\n  ${CALLER}} catch { console.log('bad path'); }\n`, 'catches what `work` throws'],
  asserted: [`${WORK}assert.throws(() => work(null, console.log));\n`, 'catches what `work` throws'],
  ownThis: [withBody('fs.stat(file, function (error) { callback(error || this.error); });'), '`this`'],
  unowned: ["fs.stat('a', error => console.log(error));\nconsole.log('after');\n", 'nothing waits for it'],
  wrapperWithTimeout: [
    'exports.size = file => new Promise((resolve, reject) => {\n' +
      '  setTimeout(() => reject(new Error("slow")), 9);\n' +
      '  fs.stat(file, (error, stats) => error ? reject(error) : resolve(stats));\n});\n',
    'more runs after',
  ],
};

describe('what it leaves', () => {
  const files = Object.fromEntries(Object.entries(REFUSED).map(([name, [text]]) => [`${name}.cjs`, HEAD + text]));
  let result;

  test.each(Object.keys(REFUSED))('%s', name => {
    result ??= Project.typed(files).json(...MIGRATE);
    const reasons = result.skipped.filter(({ file }) => file === `${name}.cjs`).map(({ reason }) => reason);
    expect(reasons.join('\n')).toContain(REFUSED[name][1]);
    expect(result.changedFiles).not.toContain(`${name}.cjs`);
  });
});

test('uses promisify where fs/promises would differ, or would get past a stub', () => {
  const calls = {
    real: 'fs.realpath(file, callback)',
    tree: 'fs.readdir(file, { recursive: true }, callback)',
    stubbed: 'fs.rename(file, file, callback)',
    opened: 'fs.open(file, (error, handle) => error ? callback(error) : fs.readFile(handle, callback))',
    plain: 'fs.stat(file, callback)',
  };
  const functions = Object.entries(calls).map(
    ([name, call]) => `function ${name}(file, callback) { ${call}; }\n${name}('a', console.log);\n`,
  );
  const project = new Project({
    'package.json': { private: true },
    'main.js': HEAD + functions.join(''),
    'main.test.js': `${HEAD}fs.rename = (from, to, done) => done();\n`,
  });

  project.json(...MIGRATE);

  const text = project.read('main.js');
  for (const name of ['realpath', 'readdir', 'rename', 'open', 'readFile']) {
    expect(text).toContain(`promisify(fs.${name})(`);
  }
  expect(text).toContain('fs.promises.stat(file)');
});

test('leaves a function that a test replaces', () => {
  const project = Project.typed({
    'work.cjs': `${HEAD}${WORK}module.exports = { work };\n`,
    'main.cjs': `const { work } = require('./work.cjs');\n${CALLER}`,
    'main.test.cjs': "jest.mock('./work.cjs', () => ({ work: (file, done) => done() }));\n",
  });
  const { changedFiles, skipped } = project.json(...MIGRATE);
  expect(changedFiles).toEqual([]);
  expect(skipped.map(({ reason }) => reason).join()).toContain('main.test.cjs may stub `work`');
});

test('a test that takes done does not start to return a promise', () => {
  const project = Project.typed({ 'work.test.cjs': `${HEAD}${WORK}it('works', done => work('a', done));\n` });
  expect(project.json(...MIGRATE).skipped).toEqual([]);
  expect(project.read('work.test.cjs')).toContain("done => {\n  work('a').then(value => done(null, value), done);\n}");
});

test('changes a published function only with --allow-public-api, and writes nothing in a dry run', () => {
  const text = `${HEAD}${WORK}module.exports = { work };\n`;
  const project = new Project({ 'package.json': { name: 'worker', main: 'index.js' }, 'index.js': text });

  expect(project.json(...MIGRATE).skipped[0].reason).toContain('public API of `worker`');
  const { diffs } = project.json(...MIGRATE, '--allow-public-api', '--dry-run');

  expect(JSON.stringify(diffs)).toContain('async function work(file)');
  expect(project.read('index.js')).toBe(text);
});

test('--function converts one function and those that wait for it, and a later run goes on from there', () => {
  const project = Project.typed({
    'main.cjs': `${HEAD}function low(file, callback) {
  fs.stat(file, callback);
}
function middle(file, callback) {
  low(file, (error, stats) => callback(error, stats && stats.isDirectory()));
}
function high(callback) {
  middle('.', callback);
}
high(console.log);
`.replaceAll('\n', '\r\n'),
  });

  project.json(...MIGRATE, '--function', 'main.cjs#middle');
  expect(project.read('main.cjs')).toContain('function low(file, callback)');
  expect(project.read('main.cjs')).toContain('async function high()');
  expect(project.execute('main.cjs')).toEqual(['null true']);

  project.json(...MIGRATE);
  expect(project.read('main.cjs')).toContain('const stats = await low(file);');
  expect(project.read('main.cjs')).not.toMatch(/promisify|callback\b|[^\r]\n/);
  expect(project.execute('main.cjs')).toEqual(['null true']);
});

test('follows prototype methods, assigned exports and a function that is a whole module', () => {
  const project = Project.typed({
    'size.cjs': `${HEAD}module.exports = function (file, cb) {
  fs.stat(file, function (err, stats) {
    if (err) return cb(err);
    var size = stats.size;
    cb(null, size);
  });
};
`,
    'drawer.cjs': `var size = require('./size.cjs');
function Drawer(file) {
  this.file = file;
}
Drawer.prototype.weigh = function (cb) {
  size(this.file, cb);
};
function weighEmpty(cb) {
  var drawer = new Drawer('empty.txt');
  drawer.weigh(cb);
}
exports.weighEmpty = weighEmpty;
`,
    'empty.txt': '',
    'main.cjs': "require('./drawer.cjs').weighEmpty(console.log);\n",
  });

  expect(project.json(...MIGRATE).skipped).toEqual([]);

  expect(project.read('drawer.cjs') + project.read('size.cjs')).not.toMatch(/\bcb\b|promisify/);
  expect(project.execute('main.cjs')).toEqual(['null 0']);
});
