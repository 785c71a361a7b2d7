// Installs the real packages whose types the tests use. They have a manifest of their own, so that installing
// awaitful from git does not fetch them.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const folder = new URL('../test/fixtures/', import.meta.url);
const lock = fs.readFileSync(new URL('package-lock.json', folder), 'utf8');
const stamp = new URL('node_modules/.installed-lock', folder);

if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== lock) {
  execSync('npm ci --ignore-scripts --legacy-peer-deps --no-audit --no-fund --loglevel=error', {
    cwd: folder,
    stdio: 'inherit',
  });
  fs.writeFileSync(stamp, lock);
}
