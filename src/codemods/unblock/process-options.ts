import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  declaredNameOf,
  isPrimitiveLiteral,
  propertyOf,
  quote,
  stringValueOf,
  unwrap,
  valueOfProperty,
} from '../../analysis/syntax/expressions.js';
import { isArrayType } from '../../analysis/types/origins.js';
import { SHARED_PROCESS_OPTIONS } from '../../knowledge/blocking-apis.js';
import { type Edit, replace } from '../editor/edit.js';
import { appendTo, removeFrom } from '../editor/lists.js';
import { styleAt } from '../editor/style.js';
import { Refusal } from '../plan/refusal.js';

/** `execSync` gives a Buffer unless told an encoding, and `exec` a string. `isUsed` is about that output. */
export function processOptionEdits(facts: Facts, call: ts.CallExpression, twin: string, isUsed: boolean): Edit[] {
  const { quote: mark } = styleAt(call);
  const asBuffer = `encoding: ${mark}buffer${mark}`;
  const argument = optionsArgumentOf(facts, call, twin);
  if (!argument) return isUsed ? [appendTo(call, call.arguments, [`{ ${asBuffer} }`])] : [];

  const options = unwrap(argument);
  if (!ts.isObjectLiteralExpression(options)) {
    const reason = `the options of ${quote(call)} cannot be seen, and \`${twin}\` ignores \`input\` and \`stdio\``;
    throw new Refusal(argument, reason);
  }
  requireSameMeaning(options, twin);
  const needsBuffer = isUsed && !propertyOf(options, 'encoding');
  const stdio = redundantStdioOf(options);
  if (stdio) return [needsBuffer ? replace(stdio, [asBuffer]) : removeFrom(options.properties, stdio)];
  return needsBuffer ? [appendTo(options, options.properties, [asBuffer])] : [];
}

/** `execSync` writes its child's stderr to its own, unless it is told what to do with it. */
export function passesStderr(facts: Facts, call: ts.CallExpression, twin: string): boolean {
  return propertyOf(optionsArgumentOf(facts, call, twin), 'stdio') === undefined;
}

/** `execFile` may have a list of arguments before its options. */
export function optionsArgumentOf(facts: Facts, call: ts.CallExpression, twin: string): ts.Node | undefined {
  return twin === 'execFile' ? childOptionsOf(facts, call) : call.arguments[1];
}

/** They follow the program, and the list of its arguments if there is one. */
export function childOptionsOf(facts: Facts, call: ts.CallExpression): ts.Node | undefined {
  const [, second, third] = call.arguments;
  if (third || !second) return third;
  return isArrayType(facts, facts.typeOf(second)) ? undefined : second;
}

function requireSameMeaning(options: ts.ObjectLiteralExpression, twin: string): void {
  const stdio = redundantStdioOf(options);
  const foreign = options.properties.find(option => option !== stdio && !isShared(option));
  if (foreign) {
    throw new Refusal(foreign, `\`${twin}\` would ignore ${quote(foreign)}`, 'Use `spawn`, and await its close event.');
  }
  const encoding = propertyOf(options, 'encoding');
  if (encoding && !isPrimitiveLiteral(valueOfProperty(encoding))) {
    throw new Refusal(encoding, `the encoding may be undefined, which means a Buffer now and a string to \`${twin}\``);
  }
}

function isShared(option: ts.Node): boolean {
  return SHARED_PROCESS_OPTIONS.has(declaredNameOf(option) ?? '');
}

/** `stdio: 'pipe'` is what the twins always do. */
function redundantStdioOf(options: ts.ObjectLiteralExpression): ts.Node | undefined {
  const stdio = propertyOf(options, 'stdio');
  return stdio && stringValueOf(valueOfProperty(stdio)) === 'pipe' ? stdio : undefined;
}
