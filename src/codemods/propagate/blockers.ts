import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { calleeNameOf, hostCallOf } from '../../analysis/syntax/expressions.js';
import {
  enclosingClass,
  functionName,
  functionNameNode,
  type FunctionNode,
  isGenerator,
  qualifiedName,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { isNativePromise } from '../../analysis/types/promise-types.js';
import { isLazy, isPromise } from '../../analysis/types/promise-values.js';
import { isAny } from '../../analysis/types/types.js';
import { LIFECYCLE_HOOKS, PROTOCOL_METHODS, REACT_CLASS_METHODS } from '../../knowledge/platform.js';
import { Refusal } from '../plan/refusal.js';

const COMPUTE_FIRST = 'Await the value beforehand, and pass it in.';

/** Refuses a function, field or block that the language or a framework needs to be synchronous. */
export function requireCanBeAsync(facts: Facts, container: ts.Node): asserts container is FunctionNode {
  const name = `\`${qualifiedName(container)}\``;
  const refuse = (what: string, advice: string): Refusal =>
    new Refusal(container, `${name} is ${what}, which cannot be async`, advice);
  if (ts.isConstructorDeclaration(container))
    throw refuse('a constructor', 'Move the work to a static async factory method.');
  if (ts.isAccessorDeclaration(container)) throw refuse('an accessor', 'Turn it into a method.');
  if (ts.isPropertyDeclaration(container))
    throw refuse('a field initialiser', 'Set the field in an async factory or init method.');
  if (!ts.isFunctionLikeDeclaration(container))
    throw refuse('a static block', 'Move the work to a static async method.');
  if (isGenerator(container))
    throw refuse('a synchronous generator', 'Make it an async generator, and its consumers `for await`.');
  if (container.type && ts.isTypePredicateNode(container.type))
    throw refuse(container.type.assertsModifier ? 'an assertion function' : 'a type predicate', COMPUTE_FIRST);
  if (executorOf(hostCallOf(container)?.call ?? container))
    throw refuse('a Promise executor', 'Await outside the `new Promise`.');
  if (isProtocolMethod(container))
    throw refuse('a method that the language calls for an immediate answer', COMPUTE_FIRST);
  if (isReactCode(container))
    throw refuse('a React component or hook', 'Do the work in an effect or an event handler.');
  if (ts.isMethodDeclaration(container)) requireOwnMethod(facts, container, name);

  const thenable = returnedBy(container).find(
    result => isPromise(facts, result) && !isNativePromise(facts, facts.typeOf(result)),
  );
  if (thenable) {
    const what = isLazy(facts, thenable)
      ? 'a lazy query, which an async function would run'
      : 'a thenable of its own kind, which an async function would unwrap';
    throw new Refusal(container, `${name} returns ${what}`, COMPUTE_FIRST);
  }
}

function isProtocolMethod(fn: FunctionNode): boolean {
  const nameNode = functionNameNode(fn);
  if (!nameNode || ts.isFunctionDeclaration(fn) || ts.isVariableDeclaration(nameNode.parent)) return false;
  const name = functionName(fn) ?? '';
  const owner = nameNode.parent.parent;
  const isIterator = /^(?:next|return|throw)$/.test(name) && /\bdone\b|Symbol\.iterator/.test(owner.getText());
  return ts.isComputedPropertyName(nameNode) || PROTOCOL_METHODS.has(name) || isIterator;
}

function isReactCode(fn: FunctionNode): boolean {
  const name = functionName(fn) ?? '';
  const callsHook = ownNodesIn(fn, SyntaxKind.CallExpression).some(call => /^use[A-Z]/.test(calleeNameOf(call) ?? ''));
  const { text, fileName } = fn.getSourceFile();
  if (ts.isMethodDeclaration(fn))
    return (
      REACT_CLASS_METHODS.has(name) && /Component\b/.test(enclosingClass(fn)?.heritageClauses?.[0]?.getText() ?? '')
    );
  const isReactFile = fileName.endsWith('x') || /['"](?:react|preact|vue|solid-js)\b/.test(text);
  const returnsMarkup = returnedBy(fn).some(result => /<[\w>]|createElement\(/.test(result.getText()));
  return (
    /^use[A-Z]/.test(name) ||
    (isReactFile && (callsHook || (/^[A-Z]/.test(name) && (returnsMarkup || fileName.endsWith('x')))))
  );
}

/** Refuses a method that unseen code may call. */
function requireOwnMethod(facts: Facts, method: ts.MethodDeclaration, name: string): void {
  if (LIFECYCLE_HOOKS.has(method.name.getText()))
    throw new Refusal(
      method,
      `${name} is a lifecycle hook, and the framework would drop its promise`,
      'Handle the failure there with `.catch`.',
    );
  if (method.modifiers?.some(ts.isDecorator))
    throw new Refusal(
      method,
      `${name} has a decorator, which may not expect a promise`,
      'Check the decorator, make the method async by hand, and run this again.',
    );
  const base = ts.isClassLikeDeclaration(method.parent)
    ? method.parent.heritageClauses?.flatMap(clause => [...clause.types]).find(type => isAny(facts.typeOf(type)))
    : undefined;
  if (base && !ts.isPrivateIdentifier(method.name))
    throw new Refusal(
      method,
      `${name} may override a method of \`${base.getText()}\`, whose type is unknown`,
      'Install its typings.',
    );
}
