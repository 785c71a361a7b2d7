import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

// Bodies of `(n, cb)`, given the name of the next function down. The same few names recur, so that they collide.
const BODIES = [
  next => `${next}(n, cb);`,
  next => `if (n % 2) return ${next}(n + 1, cb);\n  ${next}(n, cb);`,
  next => `if (n === 4) return cb(null, 40);\n  ${next}(n, (err, value) => cb(err, value));`,
  next => `${next}(n, (err, value) => (err ? cb(err) : cb(null, value + 1)));`,
  next => `${next}(n, (err, value) => cb(null, err ? -1 : value));`,
  next => `${next}(n, err => cb(err));`,
  next => `${next}(n, (err, value) => ${next}(err ? 1 : value, cb));`,
  next => `${next}(n, (err, value) => (err || value % 2 ? cb(new Error('no')) : cb(null, value)));`,
  next => `Promise.resolve(n + 1).then(n => ${next}(n, cb), cb);`,
  next => `${next}(n, (err, n) => {
    if (err) return cb(err);
    ${next}(n + 1, (err, n) => {
      if (err) return cb(err);
      cb(null, trace('twice', n));
    });
  });`,
  next => `const value = n * 2;
  ${next}(value, function (err, first) {
    if (err) {
      trace('failed', err.message);
      cb(new Error(\`wrapped \${err.message}\`));
      return;
    }
    const value = first + 1;
    ${next}(value, (err, first) => (err ? cb(err) : cb(null, JSON.stringify({ first, value }).length)));
  });`,
  next => `${next}(n, (err, value) => {
    if (!err) return cb(null, value);
    trace('again', n);
    ${next}(n + 1, cb);
  });`,
  next => `${next}(n, (err, value) => {
    if (err && err.message.endsWith('3')) return cb(null, 0);
    if (err) cb(err);
    else if (value % 2) cb(new Error('odd'));
    else cb(null, value);
  });`,
  next => `${next}(n, first => {
    ${next}(n + 1, second => {
      trace('cleaned', n);
      cb(first || second);
    });
  });`,
  next => `${next}(n, (err, value) => {
    trace('either', err ? err.message : value);
    trace('way', n);
    cb(err, value);
  });`,
  next => `switch (n % 3) {
    case 0:
      return ${next}(n, (err, value) => {
        if (err) return cb(null, 7);
        cb(null, value);
      });
    default:
      return setImmediate(() => ${next}(n, cb));
  }`,
  next => `if (n > 2) {
    return ${next}(n, err => {
      if (err) return cb(err);
      cb();
    });
  }
  cb(null, trace('small', n));`,
  next => `fs.stat(n % 2 ? 'none' : '.', (err, stats) => {
    if (err) return ${next}(n, cb);
    var extra = Number(stats.isDirectory());
    ${next}(n + extra, cb);
  });`,
];

// Ways to declare a function, each with the way to call it.
const FORMS = [
  { declare: (name, body) => `function ${name}(n, cb) {\n  ${body}\n}`, call: name => name },
  { declare: (name, body) => `const ${name} = (n, cb) => {\n  ${body}\n};`, call: name => name },
  { declare: (name, body) => `const ${name} = {\n  step(n, cb) {\n  ${body}\n  },\n};`, call: name => `${name}.step` },
  {
    declare: (name, body) => `class ${name} {\n  static go(n, cb) {\n  ${body}\n  }\n}`,
    call: name => `${name}.go`,
  },
];

// Ways to call the top of a chain, print its outcome and go on.
const CALLERS = [
  top => `return new Promise(resolve => {
    ${top}(n, (err, value) => resolve(err ? err.message : value));
  });`,
  top => `return new Promise((resolve, reject) => {
    setImmediate(() => {
      ${top}(n, (err, value) => {
        if (err) return reject(err);
        resolve(value);
      });
    });
  });`,
  top => `const outcome = new Promise(resolve => (finish = resolve));
  setImmediate(() => {
    ${top}(n, (err, value) => {
      if (err) return finish(err.message);
      finish(value);
    });
  });
  trace('asked', n);
  return outcome;`,
];

const link = fc.record({ body: fc.nat(BODIES.length - 1), form: fc.nat(FORMS.length - 1) });
const chain = fc.record({ links: fc.array(link, { minLength: 1, maxLength: 3 }), caller: fc.nat(CALLERS.length - 1) });

function programOf(chains) {
  const declarations = chains.map(({ links, caller }, row) => {
    let below = 'leaf';
    const functions = links.map(({ body, form }, depth) => {
      const name = `link${row}x${depth}`;
      const declaration = FORMS[form].declare(name, `trace('${name}', n);\n  ${BODIES[body](below)}`);
      below = FORMS[form].call(name);
      return declaration;
    });
    return `${functions.join('\n')}\nfunction run${row}(n) {\n  ${CALLERS[caller](below)}\n}\n`;
  });
  return `const fs = require('node:fs');
let finish;
function trace(label, n) {
  console.log(label, n);
  return n;
}
function leaf(n, cb) {
  setImmediate(() => {
    if (n % 3 === 0) return cb(new Error(\`failed at \${n}\`));
    cb(null, trace('leaf', n));
  });
}
${declarations.join('')}
async function main() {
  for (const run of [${chains.map((_, row) => `run${row}`).join(', ')}]) {
    for (const n of [1, 2, 3, 4]) console.log(await run(n).catch(error => error.message));
  }
  console.log('end');
}
main().catch(console.log);
`;
}

test('chains of callbacks lose them all, keep their trace, and are done after one run', () => {
  const args = ['migrate', 'callback-to-await'];
  fc.assert(
    fc.property(fc.array(chain, { minLength: 14, maxLength: 14 }), chains => {
      const project = Project.typed({ 'main.cjs': programOf(chains) });
      const trace = project.execute('main.cjs');
      expect(trace.at(-1)).toBe('end');

      const { skipped } = project.json(...args);

      expect(project.execute('main.cjs')).toEqual(trace);
      expect(project.read('main.cjs'), JSON.stringify(skipped)).not.toMatch(/\bcb\b/);
      expect(project.json(...args).changedFiles).toEqual([]);
    }),
    { seed: Number(process.env.SEED ?? 12), numRuns: Number(process.env.RUNS ?? 3), endOnFailure: true },
  );
});
