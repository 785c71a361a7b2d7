import * as ts from 'typescript/ast';
import { YARGS_HANDLER } from '../../knowledge/frameworks.js';
import type { Facts } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { originOf } from '../types/origins.js';
import { contractsOf } from './contracts.js';

/** Whether a member is the handler of a command, in a version of yargs that looks after its promise. */
export function isYargsHandler(facts: Facts, member: ts.Node): boolean {
  if (!ts.isObjectLiteralElementLike(member) || declaredNameOf(member) !== YARGS_HANDLER.name) return false;
  const major = facts.codebase.majorOf(YARGS_HANDLER.module, member);
  if (major === undefined || major < YARGS_HANDLER.firstMajor) return false;
  return contractsOf(facts, member).some(contract => originOf(facts, contract) === YARGS_HANDLER.origin);
}
