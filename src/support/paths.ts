import path from 'node:path';
import { AwaitfulError, codeOf } from './errors.js';

// Paths inside the tool are absolute and use `/` on every platform, as the compiler's do.

export function withSlashes(file: string): string {
  return path.sep === '/' ? file : file.replaceAll(path.sep, '/');
}

export function workingFolder(): string {
  try {
    return withSlashes(process.cwd());
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new AwaitfulError('The working directory has been deleted. Change to a folder that exists.');
  }
}

export function resolvePath(...parts: string[]): string {
  return withSlashes(path.resolve(...parts));
}

export function childPath(folder: string, name: string): string {
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

export function folderOf(file: string): string {
  return path.dirname(file);
}

export function isInside(folder: string, file: string): boolean {
  if (!file.startsWith(folder)) return false;
  return file.length === folder.length || file[folder.length] === '/' || folder.endsWith('/');
}

export function relativePath(from: string, file: string): string {
  if (file[from.length] === '/' && file.startsWith(from)) return file.slice(from.length + 1);
  return withSlashes(path.relative(from, file));
}

/** The folder itself, then each one above it. */
export function ancestorFolders(folder: string): string[] {
  const folders = [folder];
  for (let above = folderOf(folder); above !== folders.at(-1); above = folderOf(above)) folders.push(above);
  return folders;
}

/** Like `ancestorFolders`, but an installed package is a world of its own. */
export function enclosingFolders(folder: string): string[] {
  const folders = ancestorFolders(folder);
  const boundary = folders.findIndex(each => each.endsWith('/node_modules'));
  return boundary < 0 ? folders : folders.slice(0, boundary);
}

export function isSourcePath(file: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx)$/.test(file) || isComponentPath(file);
}

export function isComponentPath(file: string): boolean {
  return /\.(?:vue|svelte)$/.test(file);
}

export function isDeclarationPath(file: string): boolean {
  return /\.d\.(?:[cm]?ts|[^./]+\.ts)$/.test(file);
}

export function isJavaScriptPath(file: string): boolean {
  return /\.(?:[cm]?js|jsx)$/.test(file);
}

export function withoutExtension(file: string): string {
  return file.replace(/(?:\.d)?\.(?:[cm]?[jt]s|[jt]sx)$/, '');
}

/** Orders by code unit, so that output is the same in every locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}
