import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import {
  GIVES_ELEMENT,
  GIVES_PRIMITIVE,
  GIVES_SAME_COLLECTION,
  GIVES_SOME_LIST,
  PRIMITIVE_METHODS,
} from '../../knowledge/built-ins.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { fact, type Facts, recursiveFact } from '../facts.js';
import { isAsync, isFunction, isGenerator, returnedBy } from '../syntax/functions.js';
import { isGlobal, isSharedName, symbolOf } from '../types/symbols.js';
import { returnTypesOf } from '../types/types.js';
import { shapeOfCompilerType } from './compiler-types.js';
import { writtenDeclarationOf } from './holders.js';
import {
  type CollectionShape,
  commonShape,
  type FunctionShape,
  isCollection,
  PLAIN,
  PRIMITIVE,
  type Shape,
  SOME_LIST,
  SOME_PROMISE,
} from './shape.js';
import { shapeOf } from './values.js';
import { shapeOfBuiltIn, shapeOfDeclaration, shapeOfType } from './written-types.js';

/** Memoised, since each link of `a.b().c().d()` depends on all those before it. */
export const shapeOfCall = fact((facts, { expression: callee }: ts.CallExpression): Shape | undefined => {
  const builtIn = ts.isPropertyAccessExpression(callee) ? resultOfBuiltInMethod(facts, callee) : undefined;
  if (builtIn) return builtIn;
  const written = shapeOf(facts, callee);
  if (written?.kind === 'function') return resultShapeOf(facts, written) ?? shapeOfBuilder(facts, callee, written);
  const shared = isSharedName(callee) ? symbolOf(facts, callee) : undefined;
  return shared && resultOfSymbol(facts, shared);
});

function resultOfBuiltInMethod(facts: Facts, { expression, name }: ts.PropertyAccessExpression): Shape | undefined {
  const receiver = shapeOfReceiver(facts, expression);
  if (receiver?.kind === 'primitive') return PRIMITIVE_METHODS.has(name.text) ? PRIMITIVE : undefined;
  if (receiver?.kind === 'promise') return PROMISE_METHODS.has(name.text) ? SOME_PROMISE : undefined;
  return isCollection(receiver) ? resultOfCollectionMethod(facts, receiver, name.text) : undefined;
}

/** A method whose result is `this` gives its receiver again. */
function shapeOfBuilder(facts: Facts, callee: ts.Node, { signatures }: FunctionShape): Shape | undefined {
  if (!ts.isPropertyAccessExpression(callee)) return undefined;
  const givesThis = signatures.every(({ type }) => type !== undefined && ts.isThisTypeNode(type));
  return givesThis ? shapeOf(facts, callee.expression) : undefined;
}

/** Each link of a chain would else go all the way down to the question that its first link is waiting for. */
function shapeOfReceiver(facts: Facts, receiver: ts.Node): Shape | undefined {
  if (!ts.isCallExpression(receiver)) return shapeOf(facts, receiver);
  return facts.questions.inTurn(receiver, () => shapeOf(facts, receiver));
}

function resultOfCollectionMethod(facts: Facts, collection: CollectionShape, method: string): Shape | undefined {
  if (GIVES_ELEMENT.has(method)) return shapeOfType(facts, collection.element);
  if (GIVES_PRIMITIVE.has(method)) return PRIMITIVE;
  if (GIVES_SAME_COLLECTION.has(method)) return collection;
  return GIVES_SOME_LIST.has(method) ? SOME_LIST : undefined;
}

/** What a global or imported function declares is learnt once for all its calls. */
const resultOfSymbol = fact((facts, callee: TsSymbol): Shape | undefined => {
  const results = returnTypesOf(facts, facts.typeOfSymbol(callee));
  return commonShape(results.map(type => shapeOfCompilerType(facts, type)));
});

/** What calling a function gives, whichever overload applies. */
export function resultShapeOf(facts: Facts, { signatures }: FunctionShape): Shape | undefined {
  const callable = signatures.length === 1 ? signatures : signatures.filter(each => !(isFunction(each) && each.body));
  return commonShape(callable.map(signature => resultOfSignature(facts, signature)));
}

const resultOfSignature: (facts: Facts, signature: ts.SignatureDeclaration) => Shape | undefined = recursiveFact(
  (facts, signature: ts.SignatureDeclaration): Shape | undefined => {
    if (isGenerator(signature)) return PLAIN;
    const written = shapeOfType(facts, signature.type);
    if (isAsync(signature)) return written?.kind === 'promise' ? written : SOME_PROMISE;
    if (signature.type) return written;
    const returnsNothing = isFunction(signature) && signature.body !== undefined && returnedBy(signature).length === 0;
    return returnsNothing ? PRIMITIVE : undefined;
  },
  undefined,
);

export function shapeOfInstance(facts: Facts, { expression, typeArguments }: ts.NewExpression): Shape | undefined {
  if (ts.isIdentifier(expression) && isGlobal(expression)) return shapeOfBuiltIn(expression.text, typeArguments);
  const declaration = writtenDeclarationOf(facts, expression);
  return declaration && ts.isClassDeclaration(declaration) ? shapeOfDeclaration(facts, declaration) : undefined;
}
