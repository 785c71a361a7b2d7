import fs from 'node:fs';
import { CONFIG_FILE } from '../workspace/config.js';
import { Disk } from '../workspace/files/disk.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { installHook } from '../workspace/git/hook.js';
import { installedPackage, manifestAt } from '../workspace/projects/packages.js';
import { packageMapIn } from '../workspace/plug-and-play/installs.js';
import { ancestorFolders, childPath, relativePath, withSlashes, workingFolder } from '../support/paths.js';

/** Writes a config unless there is one, installs the hook if asked, and says what it did. Safe to repeat. */
export function init(hookEntryPoint: string | undefined): string[] {
  const cwd = withSlashes(fs.realpathSync.native(workingFolder()));
  try {
    const hookLines = hookEntryPoint === undefined ? [] : addHook(cwd, hookEntryPoint);
    const nextStep = 'To accept the findings that are there today, run: awaitful check --update-baseline';
    return [writeConfig(cwd), ...hookLines, nextStep];
  } catch (error) {
    throw codeOf(error) ? new AwaitfulError(`Cannot set up: ${messageOf(error)}`) : error;
  }
}

function addHook(cwd: string, entryPoint: string): string[] {
  const { file, isNew, advice } = installHook(cwd, entryPoint);
  const name = relativePath(cwd, file);
  const outcome = isNew ? `Added awaitful to ${name}.` : `${name} already runs awaitful.`;
  return advice === undefined ? [outcome] : [outcome, advice];
}

function writeConfig(cwd: string): string {
  const disk = new Disk();
  const file = childPath(cwd, CONFIG_FILE);
  if (disk.exists(file)) return `${CONFIG_FILE} is already there.`;
  if (manifestAt(disk, cwd)?.awaitful !== undefined) return 'package.json already configures awaitful.';
  // Under Plug'n'Play the schema has no path that would last.
  const installed = ancestorFolders(cwd).some(packageMapIn) ? undefined : installedPackage(disk, cwd, 'awaitful');
  const schema = installed && relativePath(cwd, childPath(installed.folder, 'schema.json')).replace(/^(?!\.)/, './');
  const settings = { $schema: schema, version: 1, preset: 'recommended', rules: {}, ignore: [] };
  fs.writeFileSync(file, `${JSON.stringify(settings, undefined, 2)}\n`, { flag: 'wx' });
  return `Wrote ${CONFIG_FILE}.`;
}
