import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { addTo, closureOf } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';

/** Where there are process groups, a command leads one, so that all it starts can be ended at once. */
export const HAS_PROCESS_GROUPS: boolean = process.platform !== 'win32';

/** Ends a command with all that it started, also what has left its group. */
export function killTree(leader: number): void {
  if (!HAS_PROCESS_GROUPS) {
    spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
    return;
  }
  for (const target of [-leader, ...processesUnder(leader)]) attempt(() => process.kill(target, 'SIGKILL'));
}

/** The members of a group, and their descendants. None where there is no `ps`. */
function processesUnder(group: number): Set<number> {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], { encoding: 'utf8' });
  const members: number[] = [];
  const children = new Map<number, number[]>();
  for (const [, pid, parent, itsGroup] of (stdout ?? '').matchAll(/(\d+) +(\d+) +(\d+)/g)) {
    addTo(children, Number(parent), Number(pid));
    if (Number(itsGroup) === group) members.push(Number(pid));
  }
  return closureOf(members, pid => children.get(pid) ?? []);
}

/** Starts a process that ends the group if this one dies, however it does: the pipe to it then closes. */
export function guardGroup(leader: number): ChildProcess | undefined {
  if (!HAS_PROCESS_GROUPS) return undefined;
  const script = `read -r line; kill -s KILL -- -${leader}`;
  const guard = spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  // The command can run without it.
  return guard.on('error', () => {});
}
