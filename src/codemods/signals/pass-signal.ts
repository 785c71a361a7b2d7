import * as ts from 'typescript/ast';
import { type Type, TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import type { SignalSlot } from '../../analysis/signals/signal-slots.js';
import type { Signal } from '../../analysis/signals/signals.js';
import { isNullish, quote, unwrap } from '../../analysis/syntax/expressions.js';
import { isInlineFunction } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { isNullishType, membersOf, objectMembersOf } from '../../analysis/types/types.js';
import { type Edit, replace, sourceOf, wrap } from '../editor/edit.js';
import { appendTo } from '../editor/lists.js';
import { Refusal } from '../plan/refusal.js';

const BY_HAND = 'Pass the signal by hand.';

/** Puts a signal into its slot among a call's arguments. */
export function passSignal(facts: Facts, call: ts.CallExpression, signal: Signal, slot: SignalSlot): Edit[] {
  const { index, property, timeout } = slot;
  if (timeout) return [mergeWithTimeout(signal, timeout)];
  if (call.arguments.some(ts.isSpreadElement)) throw new Refusal(call, `${quote(call)} spreads its arguments`, BY_HAND);

  const argument = call.arguments[index];
  if (!argument) return [appendArgument(call, index, property ? `{ ${entryFor(property, signal)} }` : signal.text)];
  if (!property) {
    throw new Refusal(argument, `${quote(call)} already has an argument where the signal would go`, BY_HAND);
  }
  const entry = entryFor(property, signal);
  const options = unwrap(argument);
  if (isInlineFunction(options)) return [wrap(argument, `{ ${entry} }, `)];
  if (isNullish(options)) return [replace(argument, [`{ ${entry} }`])];
  if (ts.isObjectLiteralExpression(options)) return [appendTo(options, options.properties, [entry])];
  const holdsItAlready = signal.property === property && variableOf(options) === signal.declaration;
  return holdsItAlready ? [] : [extendOptions(facts, call, argument, entry)];
}

function entryFor(property: string, { text }: Signal): string {
  return property === text ? text : `${property}: ${text}`;
}

function mergeWithTimeout({ text, isOptional }: Signal, timeout: ts.Node): Edit {
  // `AbortSignal.any` throws on `undefined`.
  const element = isOptional ? `...(${text} ? [${text}] : [])` : text;
  const opening = `AbortSignal.any([${element}, `;
  if (!ts.isShorthandPropertyAssignment(timeout.parent)) return wrap(timeout, opening, '])');
  const name = timeout.getText();
  return replace(timeout.parent, [`${name}: ${opening}${name}])`]);
}

function appendArgument(call: ts.CallExpression, index: number, argument: string): Edit {
  const skipped = 'undefined, '.repeat(index - call.arguments.length);
  return appendTo(call, call.arguments, [skipped, argument]);
}

/** Builds new options around an argument that is no literal. */
function extendOptions(facts: Facts, call: ts.CallExpression, argument: ts.Node, entry: string): Edit {
  const types = membersOf(facts, facts.typeOf(argument)).filter(type => !isNullishType(type));
  // Node takes a string in place of options for an encoding.
  const isString = types.every(type => type.flags & TypeFlags.StringLike);
  if (isString && apiOf(facts, call)?.startsWith('node:')) return wrap(argument, '{ encoding: ', `, ${entry} }`);
  if (!types.every(type => isPlainObject(facts, type))) {
    throw new Refusal(argument, `${quote(argument)} is not known to be a plain options object`, BY_HAND);
  }
  return replace(argument, ['{ ...', sourceOf(argument), `, ${entry} }`]);
}

/** A spread would lose the methods of a class instance. */
function isPlainObject(facts: Facts, type: Type): boolean {
  if (objectMembersOf(facts, type).length === 0) return false;
  const declarations = facts.symbolOfType(type)?.declarations ?? [];
  return !declarations.some(({ kind }) => kind === ts.SyntaxKind.ClassDeclaration);
}
