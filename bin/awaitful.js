#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const built = new URL('../dist/cli.js', import.meta.url);
if (existsSync(built)) {
  const { main } = await import(built.href);
  await main(process.argv.slice(2), fileURLToPath(import.meta.url));
} else {
  console.error('awaitful: not built yet. Run "npm run build" in its folder.');
  process.exitCode = 2;
}
