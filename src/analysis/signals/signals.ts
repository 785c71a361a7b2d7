import * as ts from 'typescript/ast';
import type { Signature, Type } from 'typescript/sync';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { closureOf } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import {
  asMethodCall,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  isNullish,
  isPrimitiveLiteral,
  propertyOf,
  rootOf,
  stringValueOf,
  unwrap,
  valueOfProperty,
} from '../syntax/expressions.js';
import {
  enclosingFunctions,
  type FunctionNode,
  functionName,
  holderOf,
  isInlineFunction,
  parametersOf,
} from '../syntax/functions.js';
import {
  boundBy,
  constantValueOf,
  globalNameOf,
  lookUp,
  staticMethodOf,
  throughConstant,
  usesOf,
  variableOf,
} from '../syntax/scope.js';
import { isFinallyBlock } from '../syntax/statements.js';
import { ancestorsOf } from '../syntax/tree.js';
import { extendsType } from '../types/origins.js';
import { basesOf, isPrimitiveTypeNode, membersOf, shapeOfType } from '../shapes/written-types.js';
import { includesNullish } from '../types/promise-types.js';
import {
  genericOf,
  isAny,
  isOpaque,
  objectMembersOf,
  parameterTypesOf,
  propertyTypeOf,
  signaturesOf,
} from '../types/types.js';

/** An `AbortSignal` that a function was given. */
export interface Signal {
  /** The parameter, or the element of its pattern, that is or holds the signal. */
  readonly declaration: ts.Node;
  /** The property that holds it, if the parameter is an options object. */
  readonly property: string | undefined;
  /** How to name it in code. */
  readonly text: string;
  readonly isOptional: boolean;
}

const SIGNAL_PROPERTIES = ['signal', 'abortSignal'];
const ABORT_SIGNAL = /^(?:lib|node:.*)#AbortSignal$/;
/** These have a signal that says something other than "the caller no longer wants the result". */
const INCIDENTAL_HOLDERS =
  /#(?:Request|IncomingMessage|FastifyRequest|TestContext|SuiteContext|AbortController|ExecutionContext)$/;

export const isSignalType = fact((facts, type: Type): boolean =>
  objectMembersOf(facts, type).some(
    member =>
      facts.propertyOf(genericOf(facts, member), 'aborted') !== undefined && extendsType(facts, member, ABORT_SIGNAL),
  ),
);

/** The name of the property in which a type carries a signal. */
export const signalPropertyOf = fact((facts, type: Type): string | undefined =>
  SIGNAL_PROPERTIES.find(name => {
    const property = propertyTypeOf(facts, type, name);
    return property !== undefined && isSignalType(facts, property);
  }),
);

export const signalsOf = fact((facts, fn: FunctionNode): Signal[] =>
  parametersOf(fn).flatMap(parameter => {
    // A callback's parameter has no written type, and inferring one is costly: only a telling name earns the question.
    const isWorthAsking = parameter.type
      ? !isPrimitiveTypeNode(parameter.type) && !ts.isFunctionTypeNode(parameter.type)
      : /signal|abort|opt|ctx|context/i.test(parameter.name.getText());
    if (!isWorthAsking || parameter.dotDotDotToken || (parameter.type && !couldCarrySignal(facts, parameter.type)))
      return [];
    if (
      parameter.type &&
      ts.isIdentifier(parameter.name) &&
      ts.isTypeReferenceNode(parameter.type) &&
      globalNameOf(parameter.type.typeName) === 'AbortSignal'
    ) {
      return [
        {
          declaration: parameter,
          property: undefined,
          text: parameter.name.text,
          isOptional: parameter.questionToken !== undefined,
        },
      ];
    }
    if (ts.isBindingPattern(parameter.name)) {
      const elements = boundBy(parameter).filter(
        element => /signal/i.test(element.getText()) && isSignalType(facts, facts.typeOf(element)),
      );
      return elements.length > 0 && !extendsType(facts, facts.typeOf(parameter), INCIDENTAL_HOLDERS)
        ? elements.map(element => directSignal(facts, element))
        : [];
    }
    const type = facts.typeOf(parameter);
    if (isSignalType(facts, type)) return [directSignal(facts, parameter)];
    const property = signalPropertyOf(facts, type);
    if (!property || extendsType(facts, type, INCIDENTAL_HOLDERS)) return [];
    const mayBeMissing = includesNullish(facts, type) && !parameter.initializer;
    const isOptional = mayBeMissing || includesNullish(facts, propertyTypeOf(facts, type, property) ?? type);
    return [
      {
        declaration: parameter,
        property,
        text: `${parameter.name.text}${mayBeMissing ? '?.' : '.'}${property}`,
        isOptional,
      },
    ];
  }),
);

function couldCarrySignal(facts: Facts, type: ts.TypeNode): boolean {
  if (ts.isUnionTypeNode(type)) return type.types.some(member => couldCarrySignal(facts, member));
  const shape = shapeOfType(facts, type);
  return shape?.kind === 'object'
    ? mayDeclareSignal(facts, shape.declaration)
    : shape === undefined || shape.kind === 'plain';
}

const mayDeclareSignal = fact((facts, declaration: ts.ObjectTypeDeclaration): boolean =>
  [...closureOf([declaration], type => basesOf(facts, type) ?? [])].some(
    type => !basesOf(facts, type) || [...membersOf(type).keys()].some(name => /signal$/i.test(name ?? '')),
  ),
);

function directSignal(facts: Facts, declaration: ts.Node): Signal {
  return {
    declaration,
    property: undefined,
    text: declaredNameOf(declaration) ?? '',
    isOptional: includesNullish(facts, facts.typeOf(declaration)),
  };
}

/** The signals that code at a node can name: its function's own and those it captures. */
export function signalsInScope(facts: Facts, node: ts.Node): Signal[] {
  return enclosingFunctions(node)
    .flatMap(fn => signalsOf(facts, fn))
    .filter(({ declaration }) => lookUp(declaredNameOf(declaration) ?? '', node) === declaration);
}

/** Whether an expression is that signal, or a constant copy of it. */
export function isSignal(expression: ts.Node, signal: Signal): boolean {
  const node = throughConstant(expression);
  const variable = variableOf(node);
  if (signal.property === undefined) return variable === signal.declaration;
  if (variable && ts.isBindingElement(variable)) {
    const source = constantValueOf(variable.parent.parent);
    return (
      source !== undefined &&
      variableOf(rootOf(ts.isBinaryExpression(source) ? source.left : source)) === signal.declaration &&
      (variable.propertyName ?? variable.name)?.getText() === signal.property
    );
  }
  return (
    ts.isPropertyAccessExpression(node) &&
    node.name.text === signal.property &&
    variableOf(node.expression) === signal.declaration
  );
}

/** Whether a node runs when things have gone wrong or are being wound up, and so must not be cancelled with them. */
export function isInCleanUp(node: ts.Node, limit?: ts.Node): boolean {
  return ancestorsOf(node, limit).some(
    above =>
      ts.isCatchClause(above) ||
      isFinallyBlock(above) ||
      ((isInlineFunction(above) || ts.isFunctionDeclaration(above)) && isCleanUpFunction(above)),
  );
}

function isCleanUpFunction(fn: ts.Node): boolean {
  const declaration = ts.isFunctionDeclaration(fn) ? fn : holderOf(fn);
  const uses = declaration && (ts.isVariableDeclaration(declaration) || declaration === fn) ? usesOf(declaration) : [];
  const isNested = enclosingFunctions(fn).length > 0;
  return (
    (isNested &&
      /^(?:on)?(?:abort|cancel|clean_?up|dispose|teardown|rollback|close|release)/i.test(functionName(fn) ?? '')) ||
    [fn, ...uses].some(use => {
      const host = hostCallOf(use);
      if (!host) return false;
      return (
        asMethodCall(host.call, 'catch') ??
        asMethodCall(host.call, 'finally') ??
        abortRegistrationOf(host.call) ??
        (calleeOf(host.call)?.getText().endsWith('addAbortListener') ||
          (asMethodCall(host.call, 'then') && host.index === 1))
      );
    })
  );
}

export function abortRegistrationOf(node: ts.Node): ReturnType<typeof asMethodCall> {
  const call = asMethodCall(node, LISTENER_METHODS);
  return call && stringValueOf(call.arguments[0]) === 'abort' ? call : undefined;
}

/** Where a call could take a signal that it is not given. */
export interface SignalSlot {
  readonly index: number;
  /** The option's name, if the signal goes into an options object. */
  readonly property: string | undefined;
  /** The `AbortSignal.timeout(…)` that is there now. */
  readonly timeout: ts.Node | undefined;
}

/** `given` if the call gets a signal or opts out of one, `none` if it takes none. */
export const signalSlotOf = fact((facts, call: ts.CallExpression): SignalSlot | 'given' | 'none' => {
  if (call.arguments.some(isEvidentlyASignal)) return 'given';
  const slot = acceptedSlotOf(facts, call);
  if (!slot) return 'none';
  const given = call.arguments.flatMap(argument => signalsGivenIn(facts, argument));
  const there = call.arguments[slot.index];
  const isUnreadable =
    call.arguments.some(ts.isSpreadElement) ||
    (there !== undefined && !ts.isObjectLiteralExpression(unwrap(there)) && isOpaque(facts.typeOf(there)));
  const optsOut = there !== undefined && slot.property === undefined && isNullish(there);
  const timeout = given.find(value => staticMethodOf(throughConstant(value), 'AbortSignal') === 'timeout');
  return isUnreadable || optsOut || given.some(value => value !== timeout) ? 'given' : { ...slot, timeout };
});

/** `signal` or `{ signal }`, which is how nearly every signal is passed, and shows without a question. */
function isEvidentlyASignal(argument: ts.Node): boolean {
  const option = propertyOf(argument, 'signal');
  const variable = variableOf(option ? valueOfProperty(option) : argument);
  return (
    variable !== undefined &&
    ts.isParameterDeclaration(variable) &&
    /^AbortSignal\b/.test(variable.type?.getText() ?? '')
  );
}

/** The parts of an argument that are, or may carry, a signal. */
export function signalsGivenIn(facts: Facts, argument: ts.Node): ts.Node[] {
  const node = unwrap(argument);
  if (isPrimitiveLiteral(node) || isInlineFunction(node) || ts.isTemplateExpression(node)) return [];
  if (ts.isObjectLiteralExpression(node)) {
    return node.properties.flatMap(property => {
      const value = valueOfProperty(property);
      if (
        SIGNAL_PROPERTIES.includes(declaredNameOf(property) ?? '') ||
        (ts.isSpreadAssignment(property) && isAny(facts.typeOf(value)))
      )
        return [value];
      return ts.isSpreadAssignment(property) || ts.isObjectLiteralExpression(value) ? signalsGivenIn(facts, value) : [];
    });
  }
  const type = facts.typeOf(node);
  return isSignalType(facts, type) || signalPropertyOf(facts, type) ? [node] : [];
}

function acceptedSlotOf(facts: Facts, call: ts.CallExpression): Omit<SignalSlot, 'timeout'> | undefined {
  const callee = calleeOf(call);
  const overloads =
    callee && callee.kind !== ts.SyntaxKind.ImportKeyword ? signaturesOf(facts, facts.typeOf(callee)) : [];
  const slots = overloads.flatMap(overload => slotInSignature(facts, overload) ?? []);
  if (slots.length === 0 || overloads.length === 1) return slots[0];
  // Another overload serves only if it takes the signal after the arguments that are there.
  return (
    slotInSignature(facts, facts.resolvedSignatureOf(call)) ?? slots.find(({ index }) => index >= call.arguments.length)
  );
}

const slotInSignature = fact((facts, signature: Signature): Omit<SignalSlot, 'timeout'> | undefined => {
  const slots = parameterTypesOf(facts, signature).flatMap((type, index): Omit<SignalSlot, 'timeout'>[] => {
    if (isSignalType(facts, type)) return [{ index, property: undefined }];
    const property = signalPropertyOf(facts, type);
    return property && !extendsType(facts, type, INCIDENTAL_HOLDERS) ? [{ index, property }] : [];
  });
  return slots.at(-1);
});
