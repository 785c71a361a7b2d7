import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { AwaitfulError, codeOf, firstLineOf } from '../../support/errors.js';
import { relativePath, resolvePath, withSlashes } from '../../support/paths.js';

const FILTER_ATTRIBUTE = /([^\0]*)\0filter\0([^\0]*)\0/g;

/** Runs git without a shell. */
export class Git {
  readonly top: string;
  private readonly env: NodeJS.ProcessEnv;

  constructor(cwd: string) {
    // In a linked worktree a hook gets GIT_DIR alone, which makes git take any working directory for the top.
    const { GIT_DIR: _gitDir, ...withoutGitDir } = process.env;
    this.env = { ...(process.env.GIT_WORK_TREE ? process.env : withoutGitDir), GIT_OPTIONAL_LOCKS: '0' };
    const top = this.attempt(['rev-parse', '--show-toplevel'], cwd);
    if (top.status !== 0) throw new AwaitfulError(`${cwd} is not in a git work tree: ${firstLine(top.stderr)}`);
    this.top = withSlashes(fs.realpathSync.native(withoutLineEnd(top.stdout)));
  }

  text(...args: string[]): string {
    return withoutLineEnd(this.run(args));
  }

  /** Like `text`, for a command whose failure is an answer. */
  textIfAny(...args: string[]): string | undefined {
    const { status, stdout } = this.attempt(args);
    return status === 0 ? withoutLineEnd(stdout) : undefined;
  }

  readBlobs(ids: readonly string[]): Map<string, Buffer> {
    const contents = new Map<string, Buffer>();
    if (ids.length === 0) return contents;
    // For each id there is a line of id, type and size, then the content and a line feed.
    const output = this.run(['cat-file', '--batch'], `${ids.join('\n')}\n`);
    let position = 0;
    for (const id of ids) {
      const start = output.indexOf('\n', position) + 1;
      const size = Number(output.toString('latin1', position, start).split(' ')[2]);
      if (!Number.isInteger(size)) throw new AwaitfulError(`git cannot read the object ${id}.`);
      contents.set(id, output.subarray(start, start + size));
      position = start + size + 1;
    }
    return contents;
  }

  /** Those of the files that have a `filter` attribute. */
  withFilter(files: readonly string[]): Set<string> {
    if (files.length === 0) return new Set();
    const names = files.map(file => `${relativePath(this.top, file)}\0`).join('');
    const output = this.run(['check-attr', '-z', '--stdin', 'filter'], names).toString();
    const filtered = [...output.matchAll(FILTER_ATTRIBUTE)].filter(([, , value]) => value !== 'unspecified');
    return new Set(filtered.map(([, name = '']) => resolvePath(this.top, name)));
  }

  readAsCheckedOut(file: string, blob: string): Buffer {
    return this.run(['cat-file', '--filters', `--path=${relativePath(this.top, file)}`, blob]);
  }

  run(args: readonly string[], input?: string): Buffer {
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

function withoutLineEnd(output: Buffer): string {
  return output.toString().replace(/\r?\n$/, '');
}

function firstLine(output: Buffer): string {
  return firstLineOf(output.toString().trim());
}
