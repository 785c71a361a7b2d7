// Bundles src into dist: a few files load much faster than a hundred. Dependencies stay packages of their own.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const sources = fs.readdirSync('src', { recursive: true }).filter(name => name.endsWith('.ts')).sort().map(name => `src/${name}`);
const hash = createHash('sha1');
for (const file of ['package.json', ...sources]) hash.update(fs.readFileSync(file));

fs.rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  define: {
    AWAITFUL_VERSION: JSON.stringify(JSON.parse(fs.readFileSync('package.json', 'utf8')).version),
    AWAITFUL_BUILD: JSON.stringify(hash.digest('hex')),
  },
});

// Only the library's own few declarations are shipped, so they work with whatever TypeScript a project has.
const tsc = fileURLToPath(new URL('bin/tsc', import.meta.resolve('typescript/package.json')));
execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' });
const shipped = new Set(['index.d.ts', 'options.d.ts', 'results.d.ts', 'workspace', 'workspace/errors.d.ts']);
for (const name of fs.readdirSync('dist/types', { recursive: true })) {
  if (!shipped.has(name.replaceAll('\\', '/'))) fs.rmSync(`dist/types/${name}`, { recursive: true, force: true });
}
