import type { Codebase } from '../analysis/codebase.js';
import { componentOf } from '../analysis/syntax/components.js';
import { REMOTE_SPECIFIER } from '../knowledge/runtime.js';
import type { Notice } from '../results.js';
import { unique } from '../support/collections.js';
import { compareText } from '../support/paths.js';
import type { Project } from '../workspace/projects/projects.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Facts } from '../analysis/facts.js';

// Notices of what a run could not see. None changes the exit code.

const MOST_NAMED = 5;

function listOf(names: readonly string[]): string {
  const named = names.slice(0, MOST_NAMED).map(name => `"${name}"`);
  return named.join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');
}

export function unresolvedNotice(file: string, specifiers: readonly string[]): Notice {
  const modules = unique(specifiers).sort(compareText);
  const message = `Cannot resolve ${listOf(modules)}, so findings may be missing. ${hintFor(modules)}`;
  return { kind: 'unresolved-imports', file, modules, message };
}

function hintFor(modules: readonly string[]): string {
  if (modules.every(name => name.startsWith('.'))) return 'Is a file missing, or not generated yet?';
  if (modules.every(name => REMOTE_SPECIFIER.test(name))) return 'Only packages that are installed can be read.';
  return 'Are the dependencies installed?';
}

/** One notice for all the files, if there are any. */
export function unreadNotices(workspace: Workspace, files: readonly string[]): Notice[] {
  const names = files.map(file => workspace.display(file));
  const [file] = names;
  if (file === undefined) return [];
  const advice = 'List such files under "ignore" in the config to accept that.';
  const message = `Cannot read the code in ${listOf(names)}, so findings may be missing. ${advice}`;
  return [{ kind: 'unread-files', file, message }];
}

export function unreadTemplateNotice({ codebase, program }: Facts, file: string): Notice | undefined {
  const source = program.getSourceFile(file);
  const language = source && componentOf(source)?.unreadTemplate;
  if (!language) return undefined;
  const message = `Cannot read a template in ${language}, so findings may be missing.`;
  return { kind: 'unread-files', file: codebase.workspace.display(file), message };
}

export function passedOverNotices({ workspace, projects }: Codebase): Notice[] {
  return [...projects.passedOverConfigs].map(([config, fault]) => {
    const message = `Cannot be read, so its files were searched for callers without its options. ${fault}`;
    return { kind: 'unread-files', file: workspace.display(config), message };
  });
}

export function ungeneratedNotices(workspace: Workspace, { tsconfig }: Project): Notice[] {
  if (!tsconfig?.ungenerated) return [];
  const { name, command } = tsconfig.ungenerated;
  const message = `"${name}" is not generated yet, so findings may be missing. Run "${command}" in this folder.`;
  return [{ kind: 'not-generated', file: workspace.display(tsconfig.file), message }];
}
