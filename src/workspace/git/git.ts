import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Overlay } from '../files/disk.js';
import { AwaitfulError, codeOf } from '../../support/errors.js';
import { isSourcePath, resolvePath, withSlashes } from '../../support/paths.js';

/** What a commit or a branch changes. */
export interface Changes {
  /** The added, edited and deleted files that can matter to a check. */
  readonly files: readonly string[];
  /** Makes the work tree look as it will after the change. */
  readonly after: Overlay;
  /** Makes it look as it did before. */
  readonly before: () => Overlay;
}

interface Difference {
  readonly file: string;
  readonly status: string;
  readonly oldBlob: string | undefined;
  readonly newBlob: string | undefined;
}

/** Runs git without a shell, and only to read. */
export class Git {
  readonly top: string;
  private readonly env: NodeJS.ProcessEnv;

  constructor(cwd: string) {
    // In a linked worktree a hook gets GIT_DIR alone, which makes git take any working directory for the top.
    const { GIT_DIR: _gitDir, ...withoutGitDir } = process.env;
    this.env = { ...(process.env.GIT_WORK_TREE ? process.env : withoutGitDir), GIT_OPTIONAL_LOCKS: '0' };
    const top = this.attempt(['rev-parse', '--show-toplevel'], cwd);
    if (top.status !== 0) throw new AwaitfulError(`${cwd} is not in a git work tree: ${firstLine(top.stderr)}`);
    this.top = withSlashes(fs.realpathSync.native(top.stdout.toString().replace(/\r?\n$/, '')));
  }

  text(...args: string[]): string {
    return this.run(args)
      .toString()
      .replace(/\r?\n$/, '');
  }

  /** What the next commit would change, with the index standing in for the work tree. */
  staged(): Changes {
    const staged = this.differences('diff', '--cached');
    const conflict = staged.find(({ status }) => status === 'U');
    if (conflict) throw new AwaitfulError(`${conflict.file} has an unresolved merge conflict.`);
    const unstaged = this.differences('diff-files');
    const after = this.overlayOf([
      ...this.untracked().map(file => [file, undefined] as const),
      ...unstaged.map(({ file, oldBlob }) => [file, oldBlob] as const),
      ...staged.map(({ file, newBlob }) => [file, newBlob] as const),
    ]);
    return {
      files: staged.map(({ file }) => file),
      after,
      before: () => new Map([...after, ...this.overlayOf(staged.map(({ file, oldBlob }) => [file, oldBlob]))]),
    };
  }

  /** What the work tree changes since it branched off from `ref`. */
  since(ref: string): Changes {
    const commit = this.attempt(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`]);
    if (commit.status !== 0) throw new AwaitfulError(`Unknown git ref "${ref}". In a shallow clone, fetch it first.`);
    const base = this.attempt(['merge-base', commit.stdout.toString().trim(), 'HEAD']);
    if (base.status !== 0)
      throw new AwaitfulError(`"${ref}" and HEAD have no common ancestor. In a shallow clone, fetch more history.`);
    const old = [
      ...this.untracked().map(file => [file, undefined] as const),
      ...this.differences('diff', base.stdout.toString().trim()).map(({ file, oldBlob }) => [file, oldBlob] as const),
    ];
    const files = old.map(([file]) => file);
    return {
      files,
      after: new Map(files.filter(file => !fs.existsSync(file)).map(file => [file, undefined])),
      before: () => this.overlayOf(old),
    };
  }

  private untracked(): string[] {
    return this.run(['ls-files', '--others', '--exclude-standard', '--exclude=node_modules', '-z'])
      .toString()
      .split('\0')
      .filter(isSourcePath)
      .map(file => resolvePath(this.top, file));
  }

  private differences(command: string, ...args: string[]): Difference[] {
    const output = this.run([
      command,
      '--raw',
      '-z',
      '--no-abbrev',
      '--no-renames',
      '--no-ext-diff',
      '--ignore-submodules',
      ...args,
      '--',
    ]).toString();
    return [...output.matchAll(/:(\d+) (\d+) (\w+) (\w+) (\w)\d*\0([^\0]*)\0/g)]
      .filter(
        ([, oldMode, newMode, , , , file = '']) => oldMode !== LINK_MODE && newMode !== LINK_MODE && matters(file),
      )
      .map(([, , , oldBlob = '', newBlob = '', status = '', file = '']) => ({
        file: resolvePath(this.top, file),
        status,
        oldBlob: blobOrNothing(oldBlob),
        newBlob: blobOrNothing(newBlob),
      }));
  }

  private overlayOf(entries: readonly (readonly [file: string, blob: string | undefined])[]): Overlay {
    const blobs = [...new Set(entries.flatMap(([, blob]) => blob ?? []))];
    const output = blobs.length === 0 ? Buffer.alloc(0) : this.run(['cat-file', '--batch'], `${blobs.join('\n')}\n`);
    const contents = new Map<string | undefined, Buffer>();
    let position = 0;
    for (const blob of blobs) {
      const start = output.indexOf('\n', position) + 1;
      const size = Number(output.toString('latin1', position, start).split(' ')[2]);
      if (!Number.isInteger(size)) throw new AwaitfulError(`git cannot read the object ${blob}.`);
      contents.set(blob, output.subarray(start, start + size));
      position = start + size + 1;
    }
    return new Map(entries.map(([file, blob]) => [file, contents.get(blob)]));
  }

  private run(args: readonly string[], input?: string): Buffer {
    const { status, stdout, stderr } = this.attempt(args, this.top, input);
    if (status !== 0) throw new AwaitfulError(`git ${args[0]} failed: ${firstLine(stderr)}`);
    return stdout;
  }

  private attempt(
    args: readonly string[],
    cwd = this.top,
    input = '',
  ): { status: number | null; stdout: Buffer; stderr: Buffer } {
    const result = spawnSync('git', args, { cwd, env: this.env, input, maxBuffer: Infinity });
    if (codeOf(result.error) === 'ENOENT') throw new AwaitfulError('git is not installed, or not on the PATH.');
    if (result.error && result.status === null) throw new AwaitfulError(`Cannot run git: ${result.error.message}`);
    return result;
  }
}

const LINK_MODE = '120000';

function matters(file: string): boolean {
  return (
    (isSourcePath(file) || /\.json$|(?:^|\/)(?:\.gitignore|pnpm-workspace\.yaml)$/.test(file)) &&
    !/(?:^|\/)node_modules\/|(?:^|\/)package-lock\.json$/.test(file)
  );
}

function blobOrNothing(id: string): string | undefined {
  return /^0+$/.test(id) ? undefined : id;
}

function firstLine(output: Buffer): string {
  return output.toString().trim().split('\n')[0] ?? '';
}
