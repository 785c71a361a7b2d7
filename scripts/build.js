// Bundles src, with the compiler's JavaScript client, into dist: a few files load much faster than a hundred.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { NodeFlags, SyntaxKind } from 'typescript/ast';
import { ObjectFlags, SymbolFlags, TypeFlags } from 'typescript/sync';

const ENUMS = { NodeFlags, ObjectFlags, SymbolFlags, SyntaxKind, TypeFlags };
const ENUM_MEMBER = new RegExp(`\\b(?:ts\\.)?(${Object.keys(ENUMS).join('|')})\\.([A-Z]\\w*)\\b`, 'g');

const compilerClient = {
  name: 'compiler-client',
  setup(bundler) {
    // The enums are objects too large for the engine to optimise, and every test of a node's kind reads one.
    bundler.onLoad({ filter: /[\\/]src[\\/].*\.ts$|[\\/]typescript[\\/]dist[\\/].*\.js$/ }, ({ path }) => ({
      contents: fs.readFileSync(path, 'utf8').replace(ENUM_MEMBER, (member, name, key) => ENUMS[name][key] ?? member),
      loader: path.endsWith('.ts') ? 'ts' : 'js',
    }));
    // This one module finds the executable by its own place on disk, so it must stay a file of its own.
    bundler.onLoad({ filter: /[\\/]getExePath\.js$/ }, () => ({
      contents: `export default (await import(new URL('compiler/lib/getExePath.js', import.meta.url))).default;`,
    }));
  },
};

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const compilerHome = new URL('.', import.meta.resolve('typescript/package.json'));

fs.rmSync('dist', { recursive: true, force: true });
await bundle();
writeNotice();
writeDeclarations();
copyCompilerFinder();
copyNodeTypes();

function bundle() {
  return build({
    entryPoints: {
      cli: 'src/cli/main.ts',
      eslint: 'src/editors/eslint/plugin.ts',
      'guard-thread': 'src/editors/eslint/guard-thread.ts',
      index: 'src/index.ts',
      'judge-thread': 'src/editors/eslint/judge-thread.ts',
      'prefetch-thread': 'src/workspace/compiler/prefetch-thread.ts',
      'share-thread': 'src/run/shares/share-thread.ts',
    },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys(manifest.dependencies),
    plugins: [compilerClient],
    define: {
      AWAITFUL_VERSION: JSON.stringify(manifest.version),
      AWAITFUL_BUILD: JSON.stringify(hashOfSources()),
    },
  });
}

function hashOfSources() {
  const sources = fs.readdirSync('src', { recursive: true }).filter(name => name.endsWith('.ts'));
  const hash = createHash('sha1').update(fs.readFileSync('package.json'));
  for (const name of sources.sort()) hash.update(fs.readFileSync(`src/${name}`));
  return hash.digest('hex');
}

function writeNotice() {
  const licence = fs.readFileSync(new URL('LICENSE', compilerHome), 'utf8');
  const notice = `These files include the API client of TypeScript, under this licence:\n\n${licence}`;
  fs.writeFileSync('dist/NOTICE.txt', notice);
}

/** Only the library's own few declarations are shipped, so they work with whatever TypeScript a project has. */
function writeDeclarations() {
  const tsc = fileURLToPath(new URL('bin/tsc', compilerHome));
  execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' });
  const modules = ['index', 'options', 'results', 'support/errors', 'editors/eslint/plugin', 'editors/eslint/types'];
  const shipped = new Set(['support', 'editors', 'editors/eslint', ...modules.map(name => `${name}.d.ts`)]);
  for (const name of fs.readdirSync('dist/types', { recursive: true })) {
    if (!shipped.has(name.replaceAll('\\', '/'))) fs.rmSync(`dist/types/${name}`, { recursive: true, force: true });
  }
}

/**
 * The package depends on the compiler's executables alone. `typescript` itself would be hoisted, and the user's scripts
 * and tools would take it for theirs.
 */
function copyCompilerFinder() {
  const { name, bin, optionalDependencies } = JSON.parse(
    fs.readFileSync(new URL('package.json', compilerHome), 'utf8'),
  );
  assert.deepEqual(manifest.optionalDependencies, optionalDependencies, 'List the executables that typescript lists.');
  fs.cpSync(new URL('lib/getExePath.js', compilerHome), 'dist/compiler/lib/getExePath.js');
  fs.writeFileSync('dist/compiler/package.json', JSON.stringify({ name, bin, type: 'module' }));
}

/** For projects that have no typings of Node. The compiler finds one package from the other by `node_modules`. */
function copyNodeTypes() {
  const nodeTypes = createRequire(import.meta.url).resolve('@types/node/package.json');
  for (const name of ['@types/node', 'undici-types']) {
    const folder = dirname(createRequire(nodeTypes).resolve(`${name}/package.json`));
    fs.cpSync(folder, `dist/typings/node_modules/${name}`, { recursive: true });
  }
}
