import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { BIN } from './project.js';

/** Starts the command line, and collects what it prints. */
export function start(project, ...args) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: project.root, env: project.env });
  const printed = { stdout: '', stderr: '' };
  child.stdout.on('data', text => {
    printed.stdout += text;
  });
  child.stderr.on('data', text => {
    printed.stderr += text;
  });
  return { child, printed, closed: once(child, 'close') };
}

/** The live compiler processes that serve a project. */
export function compilersOf(project) {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=,args='], { encoding: 'utf8' })
    .split('\n')
    .filter(line => line.includes(`--api --cwd ${project.root} `))
    .map(line => Number.parseInt(line));
}
