import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

/** Rewrites a program once for all the tests of a suite. It must print the same before and after. */
function rewriteOnce(files, main) {
  let result;
  return () => {
    if (result) return result;
    const project = Project.typed(files);
    const before = project.execute(main);
    const { skipped } = project.json('migrate', 'then-to-await');
    const reasonAt = part => {
      const line = files[main].split('\n').findIndex(each => each.includes(part)) + 1;
      return skipped.find(each => each.file === main && each.line === line)?.reason;
    };
    result = { before, after: project.execute(main), text: project.read(main), skipped, reasonAt, project };
    return result;
  };
}

describe('what is converted', () => {
  const source = `const log = (...parts) => console.log(...parts);
const ok = async value => value;
const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));

function Shelf() {
  this.count = 0;
}
Shelf.prototype.add = function (amount) {
  return sleep(1).then(() => {
    if (amount < 0) throw new Error('negative');
    return (this.count += amount);
  });
};
Shelf.prototype.tryAdd = function (amount) {
  return this.add(amount).catch(error => error.message);
};

function guards(size) {
  return ok(size)
    .then(number => {
      if (number === 0) {
        return 'none';
      }
      // Only for what is there.
      const half = number / 2;
      if (half < 1) return ok('few');
      log('half', half);
      return 'many';
    })
    .then(word => {
      if (word === 'none') return;
      log('some', word);
    })
    .then(() => 'counted');
}

function oldVariables(list) {
  var total = 'outer';
  return ok(list)
    .then(function (items) {
      var total = 0;
      for (var i = 0; i < items.length; i++) total += items[i];
      return total;
    })
    .then(function (sum) {
      return total + sum;
    });
}

function label(prefix, text) {
  return prefix + text;
}
function bound() {
  return ok('b').then(label.bind(null, 'a'));
}

function branches(isLeft) {
  if (isLeft) {
    return ok([1]).then(rows => rows.length);
  } else {
    return ok([1, 2]).then(rows => rows.length);
  }
}

function unusedParameter() {
  return ok(1).then(entry => ok(2)).then(entry => entry + 1);
}

function nestedRenames(cell) {
  return ok(cell + 1).then(cell => Promise.all([1].map(step => ok(cell + step).then(cell => cell * 2))));
}

function passesAlong(isFull) {
  const readers = [];
  return ok(new Shelf())
    .then(shelf => shelf.add(1).then(() => { return shelf; }))
    .then(shelf => {
      if (!isFull) return shelf;
      return shelf.tryAdd(8).then(() => shelf);
    })
    .then(shelf => {
      if (shelf.count === 9) return shelf.add(1).then(() => shelf);
      return shelf;
    })
    .then(shelf => {
      if (shelf.count > 1) return shelf;
    })
    .then(shelf => {
      readers.push(() => shelf?.count);
      return new Shelf();
    })
    .then(shelf => [shelf.count, readers[0]()]);
}

function hidesTarget(isSet) {
  return ok(isSet)
    .then(flag => {
      if (flag) {
        let amount = 1;
        return amount + 1;
      }
      return 0;
    })
    .then(amount => amount);
}

async function assignsLast() {
  let state = 'old';
  state = await ok('new').finally(() => log(state));
  return state;
}

function sleeps() {
  return sleep(1).then(() => 'slept').finally(() => log('woke'));
}

function deferred() {
  return Promise.resolve().then(() => log('second'));
}

log(await new Shelf().tryAdd(2), await new Shelf().tryAdd(-1));
for (const size of [0, 1, 4]) log(await guards(size));
log(await oldVariables([1, 2]), await bound(), await branches(true), await branches(false));
log(await unusedParameter(), await nestedRenames(1), await sleeps());
log(await passesAlong(true), await passesAlong(false), await hidesTarget(true), await assignsLast());
const later = deferred();
log('first');
await later;
`;
  const rewritten = rewriteOnce({ 'main.js': source }, 'main.js');

  test('does the same, with no chain left', () => {
    const { before, after, text, skipped } = rewritten();
    expect(before.at(-1)).toBe('second');
    expect(after).toEqual(before);
    expect(skipped).toEqual([]);
    expect(text).not.toMatch(/\.(?:then|catch|finally)\(/);
  });

  test.each([
    ['a guard gets an else', "word = 'none';\n  } else {\n    // Only for what is there."],
    ['a guard that only leaves is inverted', "if (word !== 'none') {\n    log('some', word);\n  }"],
    [
      'one variable serves a value that is passed along',
      'let shelf = await ok(new Shelf());\n  await shelf.add(1);\n  if (isFull) {',
    ],
    ['a var keeps to its block', 'for (let i = 0;'],
    ['a bound handler is called directly', "return label('a', value);"],
    ['a call that cannot throw at once needs no temporary', 'try {\n    await sleep(1);'],
    ['a delay that a caller can see stays', "await Promise.resolve();\n  return log('second');"],
  ])('%s', (_title, part) => expect(rewritten().text).toContain(part));

  test('a name that is free in its block gets no number', () => {
    expect(rewritten().text).not.toMatch(/rows2|entry2/);
  });
});

describe('what is left', () => {
  const source = `import assert from 'node:assert';
const ok = async value => value;
const $ = value => JSON.parse('{}').missing ?? { then: handler => ({ done: () => handler(value) }) };

ok('dropped').then(console.log);
const kept = ok('kept').then(text => text);
console.log(await kept, await ok('idiom').catch(() => null));
console.log(await Promise.all([ok('joined').then(text => text)]));

function sometimes(isEmpty) {
  if (isEmpty) return 'nothing';
  return ok('sometimes').then(text => text);
}
/** @returns {Promise<string>} */
function promisesTooMuch(isEmpty) {
  if (isEmpty) return;
  return ok('documented').then(text => text);
}
function checksFirst(text) {
  if (!text) throw new Error('no text');
  return ok('checked').then(word => word + text);
}
function foreign() {
  return $('foreign').then(text => text);
}
function unknown(schema) {
  return schema.catch(() => 'fallback');
}
async function leavesLoop() {
  await ok(['loop']).then(words => { for (const word of words) return console.log(word); });
  console.log('after');
}
assert.throws(() => checksFirst(''));
console.log(sometimes(true), foreign().done(), unknown({ catch: () => 'schema' }));
await leavesLoop();
`;
  const rewritten = rewriteOnce({ 'main.js': source }, 'main.js');

  test('stays as it was', () => {
    const { before, text } = rewritten();
    expect(before.at(-1)).toBe('after');
    expect(text).toBe(source);
  });

  test.each([
    ["'dropped'", 'nothing waits for the chain'],
    ["'kept'", 'kept or passed on'],
    ["'idiom'", 'only give constants'],
    ["'joined'", 'kept or passed on'],
    ["'sometimes'", 'does not always return a promise'],
    ["'documented'", 'does not always return a promise'],
    ["'checked'", 'expects the function to throw at once'],
    ["'foreign'", 'may be a promise of `$`'],
    ["'fallback'", 'nothing shows that it is a promise'],
    ["'loop'", 'returns from inside a loop'],
  ])('the chain with %s is reported: %s', (part, reason) => expect(rewritten().reasonAt(part)).toContain(reason));
});

describe('what a plain function needed', () => {
  const rewritten = rewriteOnce(
    {
      'main.js': `const ok = async value => value;
function load(key) {
  if (key === 0) return Promise.resolve();
  if (key === 1) return Promise.resolve('one');
  if (key === 2) return Promise.resolve(/* kept */ 'two');
  return ok(key).then(value => value * 2);
}
function first(list) {
  return Promise.resolve(list[0] ?? 'none').then(item => String(item));
}
console.log(await first([]), await first([ok(1)]));
const doubled = await Promise.all(
  [0, 1, 2, 3].map(key =>
    load(key).then(value => [key, value]),
  ),
);
console.log(JSON.stringify(doubled));
`,
    },
    'main.js',
  );

  test('`Promise.resolve` goes from a function that turns async', () => {
    const { before, after, text } = rewritten();
    expect(after).toEqual(before);
    expect(text).toContain("  if (key === 0) return;\n  if (key === 1) return 'one';\n");
    expect(text).toContain("Promise.resolve(/* kept */ 'two')");
    expect(text).toContain("const item = await (list[0] ?? 'none');");
  });

  test('a call closes right after the new block of its arrow', () => {
    expect(rewritten().text).toContain('    return [key, value];\n  }),\n);');
  });
});

test('a path made of strings needs no constant ahead of the `try`', () => {
  const { before, after, text } = rewriteOnce(
    {
      'main.ts': `import { readFile } from 'node:fs/promises';
import path from 'node:path';
function typed(name: string) {
  return readFile(path.join('none', name), 'utf8').catch(() => 'missing');
}
function untyped(name: any) {
  return readFile(path.join('none', name), 'utf8').catch(() => 'missing');
}
console.log(await typed('a'), await untyped('b'));
`,
    },
    'main.ts',
  )();
  expect(after).toEqual(before);
  expect(text).toContain("try {\n    return await readFile(path.join('none', name), 'utf8');");
  expect(text.match(/const pending/g)).toHaveLength(1);
});
