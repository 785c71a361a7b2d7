import { pathToFileURL } from 'node:url';
import { BIN } from './project.js';

/** Runs the command line with `action` done just before the nth time that it replaces a source file. */
export function runWithFault(project, nth, action, ...args) {
  project.write({
    '../fault.mjs': `import fs from 'node:fs';
const rename = fs.renameSync;
let count = 0;
fs.renameSync = (from, to) => {
  if (String(to).endsWith('.ts') && ++count === ${nth}) { ${action} }
  rename(from, to);
};`,
  });
  return project.spawn(process.execPath, ['--import', pathToFileURL(project.path('../fault.mjs')).href, BIN, ...args]);
}
