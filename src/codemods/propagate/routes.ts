// Express 4 hands what a route throws to `next`, but drops a promise. A route that turns async must do that itself.

import * as ts from 'typescript/ast';
import { slotOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { calleeNameOf, calleeOf, hostCallOf, isMethodCall, receiverOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { isUntyped, sourcesOf } from '../../analysis/untyped/sources.js';
import { EXPRESS, EXPRESS_ROUTERS, EXPRESS_ROUTING_METHODS } from '../../knowledge/runtime.js';
import { variableNamesIn } from '../editor/names.js';

/** Whether a value is a handler, written in place, that can hand its own errors to `next`. */
export function isForwardingRoute(facts: Facts, value: ts.Node): value is FunctionNode {
  if (!isInlineFunction(value) || !isRoutingCall(hostCallOf(value)?.call)) return false;
  const isPlain = parametersOf(value).every(({ name }, index) => index < 2 || ts.isIdentifier(name));
  if (!isPlain || variableNamesIn(value).has('arguments')) return false;
  return slotOf(facts, value).kind === 'express-4' || isRouteOfUntypedExpress(facts, value);
}

function isRoutingCall(call: ts.Node | undefined): boolean {
  return call !== undefined && EXPRESS_ROUTING_METHODS.has(calleeNameOf(call) ?? '');
}

/** Version 5 needs no help, but takes it. */
function isRouteOfUntypedExpress({ codebase }: Facts, handler: ts.Node): boolean {
  const call = hostCallOf(handler)?.call;
  if (!call || !isMethodCall(call) || !isUntyped(codebase, receiverOf(call))) return false;
  if (codebase.majorOf(EXPRESS.name, handler) === undefined) return false;
  const sources = sourcesOf(codebase, receiverOf(call));
  return sources.length > 0 && sources.every(makesRouter);
}

function makesRouter(source: ts.Node): boolean {
  const maker = ts.isCallOrNewExpression(source) ? calleeOf(source) : undefined;
  return maker !== undefined && EXPRESS_ROUTERS.has(importedOriginOf(maker) ?? '');
}
