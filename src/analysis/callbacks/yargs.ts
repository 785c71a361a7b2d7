import * as ts from 'typescript/ast';
import { YARGS_HANDLER } from '../../knowledge/frameworks.js';
import { folderOf } from '../../support/paths.js';
import { installedMajor } from '../../workspace/projects/packages.js';
import type { Facts } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { fileOf } from '../syntax/tree.js';
import { originOf } from '../types/origins.js';
import { contractsOf } from './contracts.js';

/** Whether a member is the handler of a command, in a version of yargs that looks after its promise. */
export function isYargsHandler(facts: Facts, member: ts.Node): boolean {
  if (!ts.isObjectLiteralElementLike(member) || declaredNameOf(member) !== YARGS_HANDLER.name) return false;
  const major = installedMajor(facts.codebase.disk, folderOf(fileOf(member)), YARGS_HANDLER.module);
  if (major === undefined || major < YARGS_HANDLER.firstMajor) return false;
  return contractsOf(facts, member).some(contract => originOf(facts, contract) === YARGS_HANDLER.origin);
}
