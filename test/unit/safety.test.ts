import { expect, test } from 'vitest';
import { riskOf } from '../../src/codemods/safety/repairs.js';
import { analyseAll } from '../../src/rules/engine/analyse.js';
import { resolveLevels } from '../../src/rules/engine/levels.js';
import { Program } from '../support/program.js';

const PRELUDE = `import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
declare function save(): Promise<void>;
declare function store(): Promise<void>;
declare function load(): Promise<string>;
declare function schedule(job: () => void): Promise<void>;
declare const log: { write(): Promise<void>; close(): Promise<void>; on(event: string, listener: () => void): void };
const jobs: (() => void)[] = [];
const enqueue = () => new Promise<void>((resolve, reject) => { jobs.push(() => store().then(resolve, reject)); });
async function enqueueLater() { await enqueue(); }
declare function mayEdit(): boolean | Promise<boolean>;
async function settle() { return await Promise.allSettled([store()]); }
async function renew() { return await fetch('session'); }
async function finish() { await log.close(); await store(); }
async function job() { await load(); await finish(); }
declare const lines: AsyncIterable<string>;
async function follow() { for await (const line of lines) console.log(line); }
async function backUp() { try { await store(); } catch { console.log('failed'); } }
`;

// The body of an async function with one finding, and the risk of its repair.
const BODIES = {
  'all that an async function would await': ['save();', 'safe'],
  'in a try that was written for it': ['await load(); try { save(); } catch { console.log(1); }', 'safe'],
  'a pause': ['await load(); sleep(5); console.log(1);', 'safe'],
  'awaited elsewhere in the file': ['await renew(); renew(); console.log(1);', 'safe'],
  'the same for a call of another system': ['await save(); save(); console.log(1);', 'doubt'],
  'awaited as often as not, with nothing after it': ['await save(); save();', 'doubt'],
  'outrun by an await on the same object': ['log.write(); await log.close();', 'safe'],
  'a promise as a condition': ['if (load()) console.log(1);', 'safe'],
  'an async forEach': ['[1].forEach(async () => { await save(); }); console.log(1);', 'safe'],
  'a blocking read': ["await load(); fs.readFileSync('a');", 'safe'],
  'a signal that is not passed on': ["signal.throwIfAborted(); await fetch('a');", 'safe'],
  'the same before a fallback': ["signal.throwIfAborted(); try { await fetch('a'); } catch { await load(); }", 'doubt'],
  'a waiting loop in an inner function': [
    'signal.throwIfAborted(); return async () => { for (;;) await load(); };',
    'doubt',
  ],
  'a job of several steps': ['await job(); job(); console.log(1);', 'doubt'],
  'a reader of a stream': ['await load(); try { follow(); } catch { console.log(1); }', 'hazard'],
  'a step of a listener': [
    "process.on('message', async () => { await finish(); finish(); console.log(1); });",
    'doubt',
  ],
  'the end of a chain that nothing waits for': ['void load().catch(async () => { finish(); });', 'doubt'],
  'a release while a fallback is at work': [
    `let busy = false;
    return async () => { if (busy) return; busy = true; try { await load(); busy = false; } catch { void backUp(); } };`,
    'doubt',
  ],
  'a forEach after the real work of a try': [
    'try { await load(); [1].forEach(async () => { await save(); }); } catch { jobs.pop(); }',
    'doubt',
  ],
  'a step of an untyped subscriber': [
    "JSON.parse('').subscribe(async () => { await finish(); finish(); console.log(1); });",
    'doubt',
  ],
  'a forEach over clients': [
    'const clients = [1]; clients.forEach(async () => { await save(); }); jobs.pop();',
    'doubt',
  ],
  'a pipeline whose reader is the caller': ['pipeline(process.stdin, process.stdout); return jobs;', 'hazard'],
  'no sign either way': ['save(); await load();', 'doubt'],
  'called background work': ['// No need to wait.\nsave();', 'doubt'],
  'called so above its condition': ['// Refresh it in the background.\nif (jobs.length) { save(); }', 'doubt'],
  'the end of a private method that is awaited': [
    'return class { async a() { await this.b(); } private async b() { save(); } };',
    'safe',
  ],
  'the end of a private method that is only started': [
    'return class { a() { void this.b(); } private async b() { save(); } };',
    'doubt',
  ],
  'returned past a catch': ["try { return load(); } catch { return ''; }", 'safe'],
  'returned past a catch that only logs': ['try { return finish(); } catch { console.log(1); }', 'doubt'],
  'returned past a catch that goes on to other work': ['try { return finish(); } catch { await load(); }', 'doubt'],
  'returned past a catch that repeats its step': ['try { return finish(); } catch { await log.close(); }', 'doubt'],
  'returned past a catch that always throws': ["try { return load(); } catch { throw new Error('no'); }", 'doubt'],
  'returned past a catch that gives nothing': ['try { return load(); } catch { jobs.pop(); } return null;', 'doubt'],
  'returned past a catch with another kind of result': ['try { return load(); } catch { return jobs; }', 'doubt'],
  'returned past a catch that gives a record': [
    'try { return renew().then(({ ok }) => ({ ok })); } catch { return { ok: false }; }',
    'doubt',
  ],
  'returned past a catch for errors of one kind': ['try { return load(); } catch (e) { return e.body.text; }', 'doubt'],
  'returned past a catch for any error': ['try { return load(); } catch (e) { return e.message.trim(); }', 'safe'],
  'beside a result that the catch would replace': [
    "try { const text = await load(); save(); return text; } catch { return ''; }",
    'doubt',
  ],
  'a condition that is only sometimes a promise': ['if (mayEdit()) console.log(1);', 'doubt'],
  'a last step that only takes its time': [
    'async function rest() { jobs.pop(); await new Promise(done => setTimeout(done, 1)); } await load(); await rest(); await rest(); rest();',
    'doubt',
  ],
  'a last step that cannot fail': ['settle();', 'doubt'],
  'a blocking listing that no request runs': ['await load(); fs.readdirSync(String(jobs));', 'doubt'],
  'a running total': ["return class { text = ''; async a() { this.text += await load(); } };", 'safe'],
  'a merge that nothing shows to overlap': [
    'return class { all = {}; async a() { this.all = { ...this.all, text: await load() }; } };',
    'doubt',
  ],
  'a signal for a function whose result is used': ['signal.throwIfAborted(); console.log(await renew());', 'safe'],
  'a signal for a function that is called for its effect': ['signal.throwIfAborted(); await renew();', 'doubt'],
  'a cheap blocking call': ["await load(); fs.statSync('a');", 'doubt'],
  'a write that could overlap itself': ["await load(); fs.writeFileSync('a', 'b');", 'doubt'],
  'a call that reports to listeners': ["log.on('error', () => {}); log.write();", 'hazard'],
  'a queue': ['enqueue();', 'hazard'],
  'a layer over a queue': ['enqueueLater();', 'hazard'],
  'a queue in a forEach': ['[1].forEach(async () => { await enqueue(); }); console.log(1);', 'hazard'],
  'an unseen callee that is given a function': ['schedule(() => {});', 'hazard'],
  'a then with code after it': ['load().then(console.log); console.log(1);', 'hazard'],
  'a callee that handles its own errors': ['backUp();', 'hazard'],
};
const cases = Object.entries(BODIES).map(([name, [body, risk]], index) => ({ name, body, risk, file: `${index}.ts` }));
const sourceOf = body => {
  const parameter = body.includes('signal') ? 'signal: AbortSignal' : '';
  return `${PRELUDE}export async function run(${parameter}) {\n${body}\n}\n`;
};
const program = new Program(Object.fromEntries(cases.map(({ file, body }) => [file, sourceOf(body)])));

// The strict preset reports the most, and makes errors of them, which must make none of them safe.
test.each(cases)('$name: $risk', ({ file, risk }) => {
  const { codebase, facts, project } = program;
  const levels = resolveLevels(codebase.workspace.config, { preset: 'strict' });
  const [{ problems }] = analyseAll(codebase, [project.path(file)], levels);
  const inBody = problems.filter(({ range }) => range.pos > PRELUDE.length);
  const repairable = inBody.filter(({ repair, rule }) => repair && rule !== 'missing-signal');
  expect(repairable.map(problem => riskOf(facts, problem, problem.repair.remedy)?.kind ?? 'safe')).toEqual([risk]);
});
