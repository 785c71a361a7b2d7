import fs from 'node:fs';
import os from 'node:os';
import { promisify } from 'node:util';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Compiler } from '../../src/workspace/compiler/compiler.js';

const ECHO = Buffer.from([0x93, 1, 0xc4, 4, ...Buffer.from('echo'), 0xc4, 2, ...Buffer.from('hi')]);

test('an answer stays in the pipe for the thread that asked, while the event loop turns', async () => {
  const compiler = new Compiler(os.tmpdir());
  onTestFinished(() => compiler.stop());
  const { channel } = compiler.connection;
  expect(channel.requestSync('echo', 'up')).toBe('up');
  await promisify(fs.write)(channel.address.input, ECHO);
  await delay(200);
  const { buffer, bytesRead } = await promisify(fs.read)(channel.address.output, Buffer.alloc(64), 0, 64, null);
  expect(buffer.subarray(0, bytesRead).toString()).toMatch(/hi$/);
}, 20_000);
