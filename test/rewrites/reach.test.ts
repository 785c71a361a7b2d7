import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { Project, REPOSITORY } from '../support/project.js';

/** Makes one function async. The program must print the same before and after. */
function propagate(files, name, main) {
  const project = Project.typed(files);
  const output = project.execute(main);
  const { skipped } = project.json('migrate', 'propagate', '--function', name);
  expect(project.execute(main)).toEqual(output);
  return { project, output, reasons: skipped.map(({ reason }) => reason).join('\n') };
}

const PRICE = `function price(amount) {
  if (amount < 0) throw new Error('negative');
  return amount * 2;
}
`;

describe('a CommonJS script', () => {
  const library = { 'price.cjs': `${PRICE}module.exports = { price };\n` };
  const REQUIRE = "const { price } = require('./price.cjs');\n";
  const run = (main, others) => propagate({ ...library, ...others, 'main.cjs': main }, 'price.cjs#price', 'main.cjs');

  test('takes what uses its results into main, and still stops at a failure', () => {
    const { project, output } = run(`${REQUIRE}const unit = 'kg';
function show() {
  console.log(total, unit);
}
setInterval(() => {}, 1000);
const total = price(2); // doubled
show();
price(-1);
console.log('never');
function peek() {
  return total;
}
function unrelated() {}
`);
    expect(output).toEqual(['4 kg', 'exit 1']);
    expect(project.read('main.cjs')).toContain("const unit = 'kg';\nasync function main() {\n  function show() {");
    expect(project.read('main.cjs')).toContain('    return total;\n  }\n}\n\nmain()');
    expect(project.read('main.cjs')).toContain('});\nfunction unrelated() {}');
  });

  test('that ends in one call needs no other main', () => {
    const { project } = run(`${REQUIRE}function main() {\n  console.log(price(1));\n}\nmain();\n`);
    expect(project.read('main.cjs')).toContain('}\nmain().catch(error => {');
    expect(project.read('main.cjs').match(/async function/g)).toHaveLength(1);
  });

  test('that needs main for one branch awaits the last call of another there too', () => {
    const { project } = run(`${REQUIRE}function show() {
  console.log(price(1));
}
if (process.argv.length > 2) {
  console.log(price(2));
} else {
  show();
}
`);
    expect(project.read('main.cjs')).toContain('    await show();\n');
    expect(project.read('main.cjs').match(/\.catch/g)).toHaveLength(1);
  });

  test('that is a module too gets main where it asks whether it is the program', () => {
    const { project } = run(
      `${REQUIRE}if (require.main === module) {
  console.log(price(1));
  console.log('end');
}
exports.unit = 1;
`,
    );
    expect(project.read('main.cjs')).toContain(
      'module) {\n  async function main() {\n    console.log(await price(1));',
    );
  });

  test.each([
    ['is loaded by another', `${REQUIRE}globalThis.total = price(1);\n`, 'main.cjs loads it'],
    ['exports something', `${REQUIRE}globalThis.total = exports.total = price(1);\n`, 'its exports would be used'],
  ])('that %s is refused', (_title, setup, reason) => {
    const { output, reasons } = run("require('./setup.cjs');\nconsole.log(total);\n", { 'setup.cjs': setup });
    expect(output).toEqual(['2']);
    expect(reasons).toContain(reason);
  });
});

describe('tests', () => {
  const library = { 'price.js': `export ${PRICE}` };

  test('of node:test follow, with and without done', () => {
    const files = {
      ...library,
      'main.js': `import { spawnSync } from 'node:child_process';
const { stdout } = spawnSync(process.execPath, ['--test-reporter=tap', 'price.test.js'], { encoding: 'utf8' });
console.log(stdout.match(/^# (?:pass|fail) \\d+/gm).join());
`,
      'price.test.js': `import assert, { throws } from 'node:assert';
import { it } from 'node:test';
import { price } from './price.js';

it('ends with done', (t, done) => {
  assert.equal(price(1), 2);
  done();
});
it('calls done later', (t, done) => {
  const total = price(2);
  setTimeout(() => done(total === 4 ? undefined : new Error('wrong')), 1);
});
it('fails before done', (t, done) => {
  price(-1);
  setTimeout(done, 1);
});
it('throws', () => {
  const refund = () => price(-1);
  throws(refund, /negative/);
  assert.doesNotThrow(() => {
    price(1);
  });
});
it('does not throw, and so fails', () => assert.throws(() => price(1)));
`,
    };
    const { project, output, reasons } = propagate(files, 'price.js#price', 'main.js');
    expect(reasons).toBe('');
    expect(output).toEqual(['# pass 3,# fail 2']);
    const text = project.read('price.test.js');
    expect(text).toContain("it('ends with done', async (t) => {\n  assert.equal(await price(1), 2);\n});");
    expect(text).toContain(
      "it('calls done later', (t, done) => {\n  (async () => {\n    const total = await price(2);",
    );
    expect(text).toContain('await rejects(refund, /negative/);');
    expect(text).toContain('await assert.doesNotReject(async () => {');
  });

  test('may spy on the module, but not take done in a function of their own', () => {
    const files = {
      ...library,
      'main.js': '',
      'price.test.js': `import * as prices from './price.js';
function check(done) {
  done(prices.price(1) === 2 ? undefined : new Error('wrong'));
}
jest.spyOn(prices, 'other');
it('is given by name', check);
`,
    };
    expect(propagate(files, 'price.js#price', 'main.js').reasons).toContain('is a test that takes a callback');
  });

  test('with expect use rejects and resolves', () => {
    const files = {
      ...library,
      'expect.js': `const outcome = fn => {
  try {
    fn();
    return 'returned';
  } catch {
    return 'threw';
  }
};
const settled = promise => promise.then(() => 'returned', () => 'threw');
globalThis.expect = subject => ({
  toThrow: () => console.log(outcome(subject)),
  not: { toThrow: () => console.log(outcome(subject)) },
  rejects: { toThrow: async () => console.log(await settled(subject)) },
  resolves: { not: { toThrow: async () => console.log(await settled(subject)) } },
});
`,
      'main.js': `import './expect.js';
import { price } from './price.js';

const refund = () => price(-1);
expect(() => price(-1)).toThrow('negative');
expect(() => price(JSON.parse('{'))).toThrow();
expect(refund).toThrow();
expect(() =>
  price(-2),
).toThrow();
expect(() => {
  price(1);
}).not.toThrow();
console.log('end');
`,
    };
    const { project, output, reasons } = propagate(files, 'price.js#price', 'main.js');
    expect(reasons).toBe('');
    expect(output).toEqual(['threw', 'threw', 'threw', 'threw', 'returned', 'end']);
    expect(project.read('main.js')).toContain('await expect(\n  price(-2),\n).rejects.toThrow();');
    expect(project.read('main.js')).toContain("await expect(price(-1)).rejects.toThrow('negative');");
  });

  test('with Chai get the outcome of the function, for any matcher', () => {
    const chai = pathToFileURL(path.join(REPOSITORY, 'node_modules/chai/index.js'));
    const main = `import * as chai from '${chai}';
import { price } from './price.js';

const { assert, expect } = chai;
const should = chai.should();
const refund = () => price(-1);
expect(() => price(-1)).to.throw(Error, 'negative').with.property('message');
chai.expect(refund, 'a refund').to.throw();
expect(function () {
  price(1);
}).not.to.throw();
assert.throws(() => price(-1), /negative/);
chai.assert.doesNotThrow(() => price(1));
should.throw(refund);
should.not.throw(() => price(1));
(() => price(-1)).should.throw('negative');
refund.should.throw();
try {
  expect(() => price(1)).to.throw();
} catch (error) {
  console.log(error.name);
}
`;
    const { project, output, reasons } = propagate({ ...library, 'main.js': main }, 'price.js#price', 'main.js');
    expect({ output, reasons }).toEqual({ output: ['AssertionError'], reasons: '' });
    expect(project.read('main.js')).toContain("chai.expect(await outcomeOf(refund), 'a refund').to.throw();");
    expect(project.read('main.js')).toContain('(await outcomeOf(refund)).should.throw();');
  });

  test("with an expect that has no rejects, as Jasmine's, do the same", () => {
    const files = {
      'price.ts': `export ${PRICE.replace('amount', 'amount: number')}`,
      'main.ts': `import assert from 'node:assert';
import { price } from './price.js';

const expect = (subject: () => unknown) => ({ toThrowError: (text: RegExp) => assert.throws(subject, text) });
expect(() => price(-1)).toThrowError(/negative/);
console.log('end');
`,
    };
    const { project, output, reasons } = propagate(files, 'price.ts#price', 'main.ts');
    expect({ output, reasons }).toEqual({ output: ['end'], reasons: '' });
    expect(project.read('main.ts')).toContain('expect(await outcomeOf(async () => price(-1))).toThrowError(');
  });
});

describe('plain JavaScript', () => {
  const run = body => propagate({ 'main.js': PRICE + body }, 'main.js#price', 'main.js');

  test('follows untyped collections, callbacks and prototype methods', () => {
    const { project, reasons } = run(`function Cart(amounts) {
  this.amounts = amounts;
}
Cart.prototype.total = function () {
  var prices = this.amounts.map(function (amount) {
    var doubled = price(amount);
    return doubled;
  });
  return prices.join('+');
};
Cart.prototype.print = function () {
  var self = this;
  console.log(self.total());
};
class Till {
  ring(amount) {
    return price(amount);
  }
}
function checkOut(cart, till, other) {
  cart.print();
  console.log(till.ring(1), other.ring().length);
}
function list(byName) {
  byName.forEach((amount, name) => console.log(name, price(amount)));
}
function framed(step) {
  console.log('begin');
  step();
  console.log('end');
}
function scoped(amounts) {
  if (amounts.length > 0) {
    var all = amounts.map(amount => price(amount));
  }
  return all;
}
const defaults = { unit: 'kg' };
defaults.amounts = [6];
function configured(options) {
  const settings = Object.assign({}, defaults, options);
  settings.amounts.forEach(amount => console.log(price(amount)));
}
configured(JSON.parse('{}'));
checkOut(new Cart([1, 2]), new Till(), { ring: () => 'bell' });
list(new Map([['pear', 3]]));
framed(() => console.log(price(4)));
console.log(scoped([5]));
`);
    expect(reasons).toBe('');
    const text = project.read('main.js');
    expect(text).toContain('Cart.prototype.print = async function');
    expect(text).toContain('console.log(await till.ring(1), other.ring().length);');
    expect(text).toContain('for (const [name, amount] of byName)');
    expect(text).toContain('await step();');
    expect(text).toContain('var all = ');
  });

  test('takes an element of parsed JSON for plain data', () => {
    const { output, reasons } = run(`const { runs } = JSON.parse('{ "runs": [{ "amounts": [1] }] }');
runs[0].amounts.forEach(amount => console.log(price(amount)));
`);
    expect({ output, reasons }).toEqual({ output: ['2'], reasons: '' });
  });

  test('takes a run of methods that only an array has for one', () => {
    const { output, reasons } = run(`const { amounts } = globalThis.Object({ amounts: [0, 1, 2] });
console.log(amounts.flatMap(amount => [price(amount)]).length);
console.log(amounts.filter(Boolean).map(amount => price(amount)).join());
amounts.filter(Boolean).forEach(amount => console.log(price(amount)));
`);
    expect({ output, reasons }).toEqual({ output: ['3', '2,4', '2', '4'], reasons: '' });
  });

  test('follows a function that is added to an object, or stands in for a parameter', () => {
    const { project, output, reasons } = run(`function makeTill() {
  const till = {};
  till.ring = function (amount) {
    return price(amount);
  };
  till.twice = amount => till.ring(amount) * 2;
  return till;
}
function total(amount, convert = price) {
  return convert(amount) + 1;
}
function older(amount, convert) {
  convert = convert || price;
  return convert(amount) + 1;
}
console.log(makeTill().twice(1), total(1), total(1, Number), older(2), older(2, Number));
`);
    expect({ output, reasons }).toEqual({ output: ['4 3 2 5 3'], reasons: '' });
    expect(project.read('main.js')).toContain('till.ring = async function');
  });

  describe('with a function that gives a promise without a type', () => {
    const START =
      'const later = Object(value => new Promise(done => setTimeout(done, 5, value)));\nconst start = amount => later(price(amount));\n';

    test('leaves it to the callers that want it', () => {
      const { project, output, reasons } = run(`import assert from 'node:assert';
${START}const pending = start(1);
console.log(await start(2).then(String), await Promise.all([start(3), start(4)]), await pending);
await assert.doesNotReject(start(5));
`);
      expect({ output, reasons }).toEqual({ output: ['4 [ 6, 8 ] 2'], reasons: '' });
      expect(project.read('main.js')).toContain('const pending = start(1);');
      expect(project.read('main.js')).toContain('const start = async');
    });

    test.each([
      'start(2);',
      'console.log(typeof start(2));',
      'const job = start(2); console.log(typeof job.then); await job;',
    ])('refuses if another caller would now wait: %s', use =>
      expect(run(`${START}console.log(await start(1).then(String));\n${use}\n`).reasons).toContain('promise already'),
    );
  });

  test('writes a loop for flatMap, and gathers nothing for a map that nobody reads', () => {
    const { project, output } =
      run(`const all = [1, 2].flatMap(amount => (amount > 1 ? [price(amount), [0]] : price(amount)));
[3].map(amount => console.log(price(amount), JSON.stringify(all)));
`);
    expect(output).toEqual(['6 [2,4,[0]]']);
    expect(project.read('main.js')).toContain('all = all.concat(');
    expect(project.read('main.js')).toContain('for (const amount of [3]) {\n  console.log(await price(amount)');
  });

  test.each([
    ['for (const step of steps) console.log(await step());', true],
    ['for (const step of steps) console.log(step());', false],
    ['for (const step of steps) await step(); console.log(steps[1]());', false],
  ])('follows a list of steps only if each is awaited: %s', (use, isConverted) => {
    const { project } = run(`const steps = [() => price(1)];\nsteps.unshift(() => 0);\n${use}\n`);
    expect(project.read('main.js').includes('async function price')).toBe(isConverted);
  });

  test.each([
    'Basket.prototype = Object.create(Cart.prototype);',
    'Basket.prototype = new Cart();',
    'inherits(Basket, Cart);',
    'Object.setPrototypeOf(Basket.prototype, Cart.prototype);',
  ])('follows a method that is inherited by %s', inheritance => {
    const { project, output, reasons } = run(`import { EventEmitter } from 'node:events';
import { inherits } from 'node:util';
function Cart() {}
inherits(Cart, EventEmitter);
Cart.prototype.total = function () {
  return price(1);
};
function Basket() {}
${inheritance}
Basket.prototype.withTax = function () {
  return this.total() + 1;
};
console.log(new Cart().total(), new Basket().total(), new Basket().withTax());
`);
    expect({ output, reasons }).toEqual({ output: ['2 2 3'], reasons: '' });
    expect(project.read('main.js')).toContain('await this.total() + 1');
  });

  test.each([
    [
      "a collection of the project's own",
      'function show(list) {\n  list.forEach(each => console.log(price(each)));\n}\nshow({ forEach: fn => fn(1) });\n',
      'would not wait for it',
    ],
    [
      'a method on a value that nothing shows',
      `function Cart() {}
Cart.prototype.total = function () {
  return price(1);
};
[new Cart()].forEach(cart => console.log(cart.total()));
`,
      '`cart.total`',
    ],
    [
      'a method of a prototype that is overridden',
      `function Cart() {}
Cart.prototype.total = function () {
  return price(1);
};
function Basket() {}
Basket.prototype = Object.create(Cart.prototype);
Basket.prototype.total = function () {
  return 0;
};
console.log(new Cart().total());
`,
      'inheritance',
    ],
    [
      'a method of a prototype that a base of some package may call',
      `import { Readable } from 'node:stream';
import { inherits } from 'node:util';
function Source() {}
inherits(Source, Readable);
function Prices() {}
inherits(Prices, Source);
Prices.prototype._read = function () {
  this.push(String(price(1)));
};
`,
      'may override a method of `Readable`',
    ],
    [
      'a function that returns a promise, and whose caller catches what it throws at once',
      `function later(amount) {
  if (price(amount) === 0) throw new Error('free');
  return Promise.resolve();
}
try {
  later(0);
} catch {
  console.log('caught');
}
`,
      'expects the function to throw at once',
    ],
    [
      'a function that is added to an object which escapes',
      'const till = {};\ntill.ring = () => price(1);\nconsole.log(Object.values(till)[0]());\n',
      'escapes as a value',
    ],
    [
      'a function that is added to an object which a written type hides',
      '/** @returns {{ ring(): unknown }} */\nfunction make() {\n  const till = {};\n  till.ring = () => price(1);\n  return till;\n}\nconsole.log(make().ring());\n',
      'escapes as a value',
    ],
    [
      'a run of array methods that the project has too',
      'const box = { flatMap: fn => fn(1) };\nconsole.log(Object(box).flatMap(each => price(each)));\n',
      'would not wait for it',
    ],
    [
      'a reduce with a third argument',
      'console.log([1].reduce((sum, each) => sum + price(each), 0, null));\n',
      'has a third argument',
    ],
    [
      'a var that the closures of a loop share',
      '[1].forEach(function (each) {\n  for (var i = 0; i < price(each); i++) setTimeout(() => console.log(i));\n});\n',
      'uses a `var`',
    ],
  ])('refuses %s', (_title, body, reason) => expect(run(body).reasons).toContain(reason));
});

test.each([
  ['16.0.0', ''],
  ['6.0.0', 'whose callers do not await it'],
])('a handler of yargs %s, whose typings say void', (version, reason) => {
  const project = new Project({
    'package.json': { private: true },
    'tsconfig.json': { compilerOptions: { checkJs: true, noEmit: true, strict: false, module: 'nodenext' } },
    'node_modules/yargs/package.json': { name: 'yargs', version },
    'node_modules/yargs/index.js': 'exports.command = ({ handler }) => handler();\n',
    'node_modules/yargs/index.d.ts': `export interface CommandModule { handler: () => void }
export function command(module: CommandModule): void;\n`,
    'main.js': `const yargs = require('yargs');\n${PRICE}yargs.command({ handler: () => console.log(price(1)) });\n`,
  });
  const { skipped } = project.json('migrate', 'propagate', '--function', 'main.js#price');
  expect(skipped.map(each => each.reason).join()).toContain(reason);
  expect(project.read('main.js').includes('await price(1)')).toBe(reason === '');
  expect(project.execute('main.js')).toEqual(['2']);
});

test('a function named like a hook is one where it calls a hook of a React project', () => {
  const files = {
    'package.json': { private: true, type: 'module', dependencies: { react: '19' } },
    'hooks.js': 'export const useStore = () => 1;\n',
    'main.js': `import { useStore } from './hooks.js';\n${PRICE}export const usePrice = () => price(useStore());\n`,
  };
  expect(propagate(files, 'main.js#price', 'main.js').reasons).toContain('a React component or hook');
});

test.each([
  ['returns it', 'shop => shop.price(1)', ''],
  ['uses it', 'shop => shop.price(1) + 1', 'left behind'],
  ['falls back on it', 'shop => shop.price(0) || 1', 'left behind'],
  ['catches its failure', 'shop => { try { return shop.price(-1); } catch { return 0; } }', 'left behind'],
])('an untyped call of the same name, in a then handler that %s', (_title, handler, reason) => {
  const files = {
    'price.cjs': `exports.price = ${PRICE}`,
    'main.cjs': `const load = path => Promise.resolve(require(path));
load('./pri' + 'ce.cjs').then(${handler}).then(console.log);
`,
  };
  const { project, reasons } = propagate(files, 'price.cjs#price', 'main.cjs');
  expect(reasons).toContain(reason);
  expect(project.read('price.cjs').includes('async')).toBe(reason === '');
});

describe('a slot whose result is used', () => {
  const MAP_VALUES = `function mapValues<T, R>(object: Record<string, T>, convert: (value: T) => R): Record<string, R> {
  return Object.keys(object).reduce<Record<string, R>>((converted, key) => {
    converted[key] = convert(object[key]!);
    return converted;
  }, {});
}
function double(amount: number): number {
  return amount * 2;
}
console.log(mapValues({ a: 1, b: 2 }, double), mapValues({ c: 3 }, String));
`;

  test('is widened and awaited, and its loop keeps the names of its author', () => {
    const { project, output } = propagate({ 'main.ts': MAP_VALUES }, 'main.ts#double', 'main.ts');
    expect(output).toEqual(["{ a: 2, b: 4 } { c: '3' }"]);
    expect(project.compilerErrors()).toBe('');
    expect(project.read('main.ts')).toContain('convert: (value: T) => R | Promise<R>');
    expect(project.read('main.ts')).toContain('const converted: Record<string, R> = {};');
    expect(project.read('main.ts')).toContain('= await convert(object[key]!);\n  }\n  return converted;');
  });

  test('stays if another caller gets promises out of it', () => {
    const text = `${MAP_VALUES}console.log(mapValues({ d: 4 }, async value => value));\n`;
    const { project, reasons } = propagate({ 'main.ts': text }, 'main.ts#double', 'main.ts');
    expect(reasons).toContain('whose promise is passed on');
    expect(project.read('main.ts')).toBe(text);
  });
});

test('an inner function is named by way of the one around it', () => {
  const text = `function first() {\n  const step = () => 1;\n  return step();\n}
function second() {\n  const step = () => 2;\n  return step();\n}
console.log(first(), second());\n`;
  const { project } = propagate({ 'main.ts': text }, 'main.ts#second.step', 'main.ts');
  expect(project.read('main.ts')).toContain('console.log(first(), await second());');
  expect(project.run('migrate', 'propagate', '--function', 'main.ts#step').stderr).toContain('first.step on line 2');
});

describe('a route of Express 4', () => {
  const SERVER = `import express from 'express';
${PRICE}const app = express();
const answer = (response, amount) => response.json(price(amount));
app.get('/direct', (request, response) => {
  response.json(price(Number(request.query.amount)));
});
app.get('/returned', (request, response, onward) => answer(response, Number(request.query.amount)));
app.use((error, request, response, next) => response.status(500).send(error.message + price(1)));
const server = app.listen(0, '127.0.0.1');
await new Promise(resolve => server.once('listening', resolve));
for (const path of ['direct?amount=1', 'direct?amount=-1', 'returned?amount=2', 'returned?amount=-1']) {
  const response = await fetch('http://127.0.0.1:' + server.address().port + '/' + path);
  console.log(response.status, await response.text());
}
server.close();
server.closeAllConnections();
`;

  test('hands its errors to next, as Express did', () => {
    const { output, reasons } = propagate({ 'main.js': SERVER }, 'main.js#price', 'main.js');
    expect({ output, reasons }).toEqual({ output: ['200 2', '500 negative2', '200 4', '500 negative2'], reasons: '' });
  });

  test.each([
    ['express.Router()', 'next(error)'],
    ["require('./other')", undefined],
  ])('without typings is known by what makes its router: %s', (router, added) => {
    const project = new Project({
      'node_modules/express/package.json': { name: 'express', version: '4.21.2' },
      'a.js': `const express = require('express');
${PRICE}const router = ${router};
router.get('/', (req, res) => res.json(price(1)));
`,
    });
    project.json('migrate', 'propagate', '--function', 'a.js#price');
    expect(/next\(error\)|async/.test(project.read('a.js'))).toBe(added !== undefined);
    expect(project.read('a.js')).toContain(added ?? '(req, res) => res.json(price(1))');
  });
});

test('a program of commander is started with parseAsync, and still ends at a failure', () => {
  const main = `const { program } = require('commander');
${PRICE}program.argument('<amount>').action(amount => console.log(price(Number(amount) - 1)));
program.parse(['2'], { from: 'user' });
console.log('parsed');
program.parse(['0'], { from: 'user' });
console.log('never');
`;
  const { output, reasons } = propagate({ 'main.cjs': main }, 'main.cjs#price', 'main.cjs');
  expect({ output, reasons }).toEqual({ output: ['2', 'parsed', 'exit 1'], reasons: '' });
});

test.each([
  ['main.ts', '', ': number'],
  ['main.js', '// @ts-check\n/** @param {number} amount */\n', ''],
])('a map in the middle of an expression keeps its callback and its turn, in %s', (main, header, type) => {
  const code = `${header}function price(amount${type}) {
  console.log('pricing', amount);
  return amount * 2;
}
const amounts = [1, 2];
console.log(amounts.length, amounts.map((amount, index)${type} => price(amount) + index), amounts.map(price).join());
console.log(amounts.pop(), amounts.map(amount => Promise.resolve(price(amount)))[0] instanceof Promise);
`;
  const { project, reasons } = propagate({ [main]: code }, `${main}#price`, main);
  expect(reasons).toBe('');
  expect(project.read(main)).toContain('await mapInTurn(amounts, async (amount, index)');
  expect(project.read(main)).toContain('(await mapInTurn(amounts, price)).join()');
  expect(project.compilerErrors()).toBe('');
});

test.each(['each([1], (amount, next) => next(null, price(amount)));', 'series([next => next(null, price(1))]);'])(
  'a worker of the async package keeps its callback: %s',
  use => {
    const project = new Project({
      'node_modules/async/package.json': { name: 'async', version: '3.2.6' },
      'node_modules/async/index.d.ts':
        'export function each(items: number[], work: (item: number, next: () => void) => void | Promise<void>): void;\nexport function series(tasks: Function[]): void;\n',
      'a.js': `const { each, series } = require('async');\n${PRICE}${use}\n`,
    });
    expect(project.json('migrate', 'propagate', '--function', 'a.js#price')).toMatchObject({
      changedFiles: [],
      skipped: [{ reason: expect.stringContaining('no callback') }],
    });
  },
);

test('a script moves into an async main only when that codemod is asked for', () => {
  const script = `const { writeFile } = require('node:fs/promises');
try {
  writeFile('note.txt', 'hello');
} catch {
  console.log('failed');
}
console.log('written');
`;
  const project = Project.typed({ 'main.cjs': script });
  expect(project.json('migrate', 'all').skipped).toMatchObject([{ reason: expect.stringContaining('whole script') }]);
  expect(project.read('main.cjs')).toBe(script);
  project.run('migrate', 'propagate');
  expect(project.read('main.cjs')).toContain("await writeFile('note.txt', 'hello');");
  expect(project.execute('main.cjs')).toEqual(['written']);
});

test('migrate callbacks widens a contract whose callers are in a third file', () => {
  const project = Project.typed({
    'sink.ts': 'export interface Sink {\n  write(line: string): void;\n}\n',
    'archive.ts': `import { setTimeout as sleep } from 'node:timers/promises';
import type { Sink } from './sink.js';
export class Archive implements Sink {
  async write(line: string): Promise<void> {
    await sleep(1);
    console.log(line);
  }
}
`,
    'main.ts': `import { Archive } from './archive.js';
import type { Sink } from './sink.js';
const sink: Sink = new Archive();
sink.write('first');
console.log('second');
`,
  });
  expect(project.execute('main.ts')).toEqual(['second', 'first']);
  project.run('migrate', 'callbacks');
  expect(project.execute('main.ts')).toEqual(['first', 'second']);
});
