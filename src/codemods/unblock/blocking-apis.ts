// Blocking functions on a module without types, which is known by its `require`.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { blockingApiOf } from '../../analysis/summaries/blocking.js';
import { stringValueOf, unwrap } from '../../analysis/syntax/expressions.js';
import { moduleMemberOf } from '../../analysis/types/module-members.js';
import { isAny } from '../../analysis/types/types.js';
import { loadsBehind } from '../../analysis/untyped/loads.js';
import { BLOCKING_APIS, type BlockingApi, FS_EXTRA, FS_EXTRA_APIS } from '../../knowledge/blocking-apis.js';
import { FS_CLONE } from '../../knowledge/twins.js';

/** The blocking API that a call is, also after a late `fs = require('fs')`, or from `graceful-fs`. */
export function blockingApiAt(facts: Facts, call: ts.CallExpression): BlockingApi | undefined {
  const typed = blockingApiOf(facts, call);
  if (typed) return typed;
  const api = blockingApiNamedBy(call.expression);
  return api && isAny(facts.typeOf(call.expression)) ? api : undefined;
}

/** The blocking API that an expression stands for, whichever of its modules has been loaded. */
export function blockingApiNamedBy(expression: ts.Node): BlockingApi | undefined {
  const [api, ...others] = originsOf(unwrap(expression)).map(apiFrom);
  return others.every(other => other === api) ? api : undefined;
}

function originsOf(expression: ts.Node): string[] {
  const imported = moduleMemberOf(expression);
  if (imported !== undefined) return [imported];
  if (!ts.isPropertyAccessExpression(expression)) return [];
  const modules = loadsBehind(expression.expression).map(load => stringValueOf(load.arguments[0]) ?? '');
  return modules.map(module => `${module.replace(/^node:/, '')}#${expression.name.text}`);
}

function apiFrom(origin: string): BlockingApi | undefined {
  const [module, name = ''] = origin.split('#');
  if (module === FS_EXTRA) return FS_EXTRA_APIS.get(name);
  return BLOCKING_APIS.get(`node:${module === FS_CLONE ? 'fs' : module}#${name}`);
}
