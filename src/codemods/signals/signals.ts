import * as ts from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import { referencesIn } from '../../analysis/references/references.js';
import { type Cancellable, cancellablesIn } from '../../analysis/signals/cancellable.js';
import type { SignalSlot } from '../../analysis/signals/signal-slots.js';
import type { Signal } from '../../analysis/signals/signals.js';
import {
  declaredNameOf,
  hostCallOf,
  invocationOf,
  isNullish,
  quote,
  typeNodeOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import {
  type FunctionNode,
  holderOf,
  isInlineFunction,
  parametersOf,
  qualifiedName,
  withOverloads,
} from '../../analysis/syntax/functions.js';
import { isReassigned, variableOf } from '../../analysis/syntax/scope.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { declarationsOf } from '../../analysis/types/symbols.js';
import { isNullishType, membersOf, objectMembersOf } from '../../analysis/types/types.js';
import { type Edit, replace, replaceRange, sourceOf, wrap } from '../editor/edit.js';
import { appendTo } from '../editor/lists.js';
import { addParameter } from '../editor/signatures.js';
import { indentOfLineAt } from '../editor/style.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Passes a signal to a call, first giving the callee a way to take it if it has none. */
export function forwardSignal(planner: Planner, signal: Signal, target: Cancellable): Change {
  return planner.change('forward', target.call, (call, facts) => {
    if (planner.isSuppressed('signal-not-forwarded', call)) return {};
    if ('slot' in target) return { edits: passSignal(facts, call, signal, target.slot) };
    const {
      index,
      signal: { property },
      optionName,
    } = inletOf(planner, target.callee);
    return {
      edits: passSignal(facts, call, signal, { index, property: optionName ?? property, timeout: undefined }),
      requires: [takeSignal(planner, target.callee)],
    };
  });
}

function passSignal(
  facts: Facts,
  call: ts.CallExpression,
  signal: Signal,
  { index, property, timeout }: SignalSlot,
): Edit[] {
  const { text } = signal;
  // `AbortSignal.any` throws on `undefined`.
  const merge = `AbortSignal.any([${signal.isOptional ? `...(${text} ? [${text}] : [])` : text}, `;
  if (timeout)
    return [
      ts.isShorthandPropertyAssignment(timeout.parent)
        ? replace(timeout.parent, [`${timeout.getText()}: ${merge}${timeout.getText()}])`])
        : wrap(timeout, merge, '])'),
    ];
  if (call.arguments.some(ts.isSpreadElement))
    throw new Refusal(call, `${quote(call)} spreads its arguments`, 'Pass the signal by hand.');

  const entry = property === text ? text : `${property}: ${text}`;
  const there = call.arguments[index];
  if (!there)
    return [
      appendTo(call, call.arguments, [
        'undefined, '.repeat(index - call.arguments.length),
        property ? `{ ${entry} }` : text,
      ]),
    ];
  const options = unwrap(there);
  if (!property)
    throw new Refusal(
      there,
      `${quote(call)} already has an argument where the signal would go`,
      'Pass the signal by hand.',
    );
  if (isNullish(options)) return [replace(there, [`{ ${entry} }`])];
  if (ts.isObjectLiteralExpression(options)) return [appendTo(options, options.properties, [entry])];
  if (signal.property === property && variableOf(options) === signal.declaration) return [];

  const types = membersOf(facts, facts.typeOf(there)).filter(type => !isNullishType(type));
  if (types.every(type => type.flags & TypeFlags.StringLike) && apiOf(facts, call)?.startsWith('node:'))
    return [wrap(there, '{ encoding: ', `, ${entry} }`)];
  // A spread would lose the methods of a class instance.
  const isPlain = types.every(
    type =>
      objectMembersOf(facts, type).length > 0 &&
      !facts.symbolOfType(type)?.declarations.some(({ kind }) => kind === ts.SyntaxKind.ClassDeclaration),
  );
  if (!isPlain)
    throw new Refusal(there, `${quote(there)} is not known to be a plain options object`, 'Pass the signal by hand.');
  return [replace(there, ['{ ...', sourceOf(there), `, ${entry} }`])];
}

/** How a function will receive its signal. */
interface Inlet {
  readonly index: number;
  /** The option's name, if it comes in an options object. */
  readonly optionName: string | undefined;
  /** How the function's own body names it. */
  readonly signal: Signal;
  /** The interface or type literal of that options object. */
  readonly optionsType: ts.InterfaceDeclaration | ts.TypeLiteralNode | undefined;
}

function inletOf(planner: Planner, callee: FunctionNode): Inlet {
  return planner.decide('inlet', callee, () => {
    const fn = planner.codebase.ownNode(callee);
    const facts = planner.factsAt(fn);
    const parameters = parametersOf(fn);
    const last = parameters.at(-1);
    const name = planner.names.within(fn, 'signal');
    const optionsType = last && optionsTypeOf(facts, last);
    if (!last || !optionsType)
      return {
        index: parameters.length,
        optionName: undefined,
        optionsType,
        signal: { declaration: fn, property: undefined, text: name, isOptional: true },
      };
    const isNamed = ts.isIdentifier(last.name);
    const text = isNamed
      ? `${last.name.getText()}${includesNullish(facts, facts.typeOf(last)) && !last.initializer ? '?.' : '.'}signal`
      : name;
    return {
      index: parameters.length - 1,
      optionName: 'signal',
      optionsType,
      signal: { declaration: last, property: isNamed ? 'signal' : undefined, text, isOptional: true },
    };
  });
}

/** The project's own type of a parameter that is an options object, as against data that happens to be an object. */
function optionsTypeOf(facts: Facts, parameter: ts.ParameterDeclaration): Inlet['optionsType'] {
  if (isJavaScript(parameter) || !parameter.type || parameter.dotDotDotToken || isReassigned(parameter))
    return undefined;
  const isPattern = ts.isObjectBindingPattern(parameter.name);
  if (isPattern ? parameter.name.getText().includes('...') : !/opt(?:ion)?s$/i.test(declaredNameOf(parameter) ?? ''))
    return undefined;
  if (
    isPattern &&
    !parameter.initializer &&
    !/Opt(?:ion)?s\b/.test(parameter.type.getText()) &&
    !ts.isTypeLiteralNode(parameter.type)
  )
    return undefined;
  const [type, another] = objectMembersOf(facts, facts.typeOf(parameter));
  const symbol = type && !another && !facts.propertyOf(type, 'signal') ? facts.symbolOfType(type) : undefined;
  const [declaration] = symbol ? declarationsOf(facts, symbol) : [];
  return declaration && (ts.isInterfaceDeclaration(declaration) || ts.isTypeLiteralNode(declaration))
    ? declaration
    : undefined;
}

/** Gives a function an optional signal, and passes it to all of its calls that can be cancelled. */
export function takeSignal(planner: Planner, callee: FunctionNode): Change {
  return planner.change(
    'take signal',
    callee,
    (fn, facts): Plan => {
      const { signal, optionsType } = inletOf(planner, fn);
      const forwarded = cancellablesIn(facts, fn).map(target => forwardSignal(planner, signal, target));
      const last = parametersOf(fn).at(-1);
      if (!optionsType || !last) {
        requireRoomForParameter(planner, fn);
        return {
          edits: [
            addParameter(fn, isJavaScript(fn) ? signal.text : `${signal.text}?: AbortSignal`),
            ...documentParameter(fn, signal.text),
          ],
          requires: forwarded,
        };
      }
      const addOption = planner.change(
        'signal option',
        optionsType,
        type => ({ edits: [appendTo(type, type.members, ['signal?: AbortSignal'])] }),
        'has a signal',
      );
      const binding = ts.isObjectBindingPattern(last.name)
        ? [appendTo(last.name, last.name.elements, [signal.text === 'signal' ? 'signal' : `signal: ${signal.text}`])]
        : [];
      return { edits: binding, requires: [addOption, ...forwarded] };
    },
    'takes a signal',
  );
}

/** A new last parameter is safe only if nothing passes something else there, as `items.map(fn)` passes an index. */
function requireRoomForParameter(planner: Planner, fn: FunctionNode): void {
  const name = `\`${qualifiedName(fn)}\``;
  const advice = 'Add the signal by hand.';
  if (fn.parameters.some(parameter => parameter.dotDotDotToken) || /\barguments\b/.test(fn.body?.getText() ?? ''))
    throw new Refusal(fn, `${name} takes any number of arguments`, advice);
  if (withOverloads(fn).length > 1) throw new Refusal(fn, `${name} has overloads`, advice);
  const declaration = isInlineFunction(fn) ? holderOf(fn) : fn;
  if (!declaration || (declaration !== fn && typeNodeOf(declaration)))
    throw new Refusal(fn, `${name} has its type declared elsewhere`, advice);
  const misuse = referencesIn(planner.codebase)
    .usesOf(declaration)
    .find(use => {
      const call = invocationOf(use);
      return call
        ? !ts.isCallExpression(call) ||
            call.arguments.length > parametersOf(fn).length ||
            call.arguments.some(ts.isSpreadElement)
        : hostCallOf(use) !== undefined || ts.isJsxExpression(use.parent);
    });
  if (misuse)
    throw new Refusal(
      misuse,
      `${name} may be called here with more arguments than it declares, and one would be taken for the signal`,
      'Wrap it in an arrow function there, and run this again.',
    );
}

/** In JavaScript the doc comment is the parameter's type. */
function documentParameter(fn: FunctionNode, name: string): Edit[] {
  const holder = isInlineFunction(fn) ? holderOf(fn) : fn;
  const comment = (holder && ts.isVariableDeclaration(holder) ? holder.parent.parent : holder)?.jsDoc?.at(-1);
  if (!comment || !isJavaScript(fn)) return [];
  const file = fn.getSourceFile();
  const text = file.text.slice(comment.pos, comment.end);
  const tag = `@param {AbortSignal} [${name}]`;
  const returns = text.search(/@returns?\b/);
  const at = comment.pos + (returns < 0 ? text.length - 2 : returns);
  const isOneLine = !text.trim().includes('\n');
  const indent = indentOfLineAt(file.text, at);
  const inserted = isOneLine ? `${tag} ` : returns < 0 ? `* ${tag}\n${indent}` : `${tag}\n${indent}* `;
  return [replaceRange(file, at, at + 1, [inserted, file.text.charAt(at)])];
}
