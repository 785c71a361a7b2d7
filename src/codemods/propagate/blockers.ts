import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { dependsOn } from '../../analysis/runtime/realm.js';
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
import { ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { isNativePromise } from '../../analysis/types/promise-types.js';
import { isLazy, isPromise } from '../../analysis/types/promise-values.js';
import { isAny } from '../../analysis/types/types.js';
import {
  COMPONENT_BASE_CLASS,
  COMPONENT_LIBRARIES,
  COMPONENT_LIBRARY_SPECIFIER,
  COMPONENT_NAME,
  HOOK_NAME,
  ITERATOR_METHODS,
  ITERATOR_SIGNS,
  MARKUP,
} from '../../knowledge/frameworks.js';
import { LIFECYCLE_HOOKS, PROTOCOL_METHODS, REACT_CLASS_METHODS } from '../../knowledge/platform.js';
import { Refusal } from '../plan/refusal.js';
import { packageCallingBack, RETURN_INSTEAD } from './callback-workers.js';
import { componentBlockerOf } from './components.js';

const COMPUTE_FIRST = 'Await the value beforehand, and pass it in.';

/** Why some code cannot become async. */
export interface Blocker {
  readonly reason: string;
  readonly advice?: string;
}

/** Refuses a function, field or block that the language or a framework needs to be synchronous. */
export function requireCanBeAsync(facts: Facts, container: ts.Node): asserts container is FunctionNode {
  const blocker = blockerOf(facts, container);
  if (blocker) throw new Refusal(container, blocker.reason, blocker.advice);
}

export function blockerOf(facts: Facts, container: ts.Node): Blocker | undefined {
  if (ts.isPropertyDeclaration(container))
    return being(container, 'a field initialiser', 'Set the field in an async factory or init method.');
  if (!ts.isFunctionLikeDeclaration(container))
    return being(container, 'a static block', 'Move the work to a static async method.');
  return (
    syntaxBlockerOf(container) ??
    componentBlockerOf(container) ??
    roleBlockerOf(facts, container) ??
    workerBlockerOf(facts, container) ??
    unseenCallerBlockerOf(facts, container) ??
    thenableBlockerOf(facts, container)
  );
}

function blocked(container: ts.Node, fault: string, advice: string): Blocker {
  return { reason: `\`${qualifiedName(container)}\` ${fault}`, advice };
}

function being(container: ts.Node, what: string, advice: string): Blocker {
  return blocked(container, `is ${what}, which cannot be async`, advice);
}

function syntaxBlockerOf(fn: FunctionNode): Blocker | undefined {
  if (ts.isConstructorDeclaration(fn))
    return being(fn, 'a constructor', 'Move the work to a static async factory method.');
  if (ts.isAccessorDeclaration(fn)) return being(fn, 'an accessor', 'Turn it into a method.');
  if (isGenerator(fn))
    return being(fn, 'a synchronous generator', 'Make it an async generator, and its consumers `for await`.');
  if (!fn.type || !ts.isTypePredicateNode(fn.type)) return undefined;
  return being(fn, fn.type.assertsModifier ? 'an assertion function' : 'a type predicate', COMPUTE_FIRST);
}

function roleBlockerOf(facts: Facts, fn: FunctionNode): Blocker | undefined {
  if (executorOf(hostCallOf(fn)?.call ?? fn))
    return being(fn, 'a Promise executor', 'Await outside the `new Promise`.');
  if (isProtocolMethod(fn)) return being(fn, 'a method that the language calls for an immediate answer', COMPUTE_FIRST);
  if (isReactCode(facts, fn))
    return being(fn, 'a React component or hook', 'Do the work in an effect or an event handler.');
  return undefined;
}

export function workerBlockerOf(facts: Facts, fn: FunctionNode): Blocker | undefined {
  const module = packageCallingBack(facts, fn);
  if (module === undefined) return undefined;
  return blocked(fn, `goes to \`${module}\`, which gives an async function no callback`, RETURN_INSTEAD);
}

/** A method may be called by code that cannot be seen. */
function unseenCallerBlockerOf(facts: Facts, method: FunctionNode): Blocker | undefined {
  if (!ts.isMethodDeclaration(method)) return undefined;
  if (LIFECYCLE_HOOKS.has(method.name.getText())) {
    const advice = 'Handle the failure there with `.catch`.';
    return blocked(method, 'is a lifecycle hook, and the framework would drop its promise', advice);
  }
  if (method.modifiers?.some(ts.isDecorator)) {
    const advice = 'Check the decorator, make the method async by hand, and run this again.';
    return blocked(method, 'has a decorator, which may not expect a promise', advice);
  }
  const base = untypedBaseOf(facts, method.parent);
  if (!base || ts.isPrivateIdentifier(method.name)) return undefined;
  const fault = `may override a method of \`${base.getText()}\`, whose type is unknown`;
  return blocked(method, fault, 'Install its typings.');
}

function untypedBaseOf(facts: Facts, owner: ts.Node): ts.Node | undefined {
  if (!ts.isClassLikeDeclaration(owner)) return undefined;
  return owner.heritageClauses?.flatMap(clause => [...clause.types]).find(type => isAny(facts.typeOf(type)));
}

function thenableBlockerOf(facts: Facts, fn: FunctionNode): Blocker | undefined {
  const isThenable = (result: ts.Node): boolean =>
    isPromise(facts, result) && !isNativePromise(facts, facts.typeOf(result));
  const thenable = returnedBy(fn).find(isThenable);
  if (!thenable) return undefined;
  if (isLazy(facts, thenable))
    return blocked(fn, 'returns a lazy query, which an async function would run', COMPUTE_FIRST);
  return blocked(fn, 'returns a thenable of its own kind, which an async function would unwrap', COMPUTE_FIRST);
}

function isProtocolMethod(fn: FunctionNode): boolean {
  const nameNode = functionNameNode(fn);
  if (!nameNode || ts.isFunctionDeclaration(fn) || ts.isVariableDeclaration(nameNode.parent)) return false;
  const name = functionName(fn) ?? '';
  if (ts.isComputedPropertyName(nameNode) || PROTOCOL_METHODS.has(name)) return true;
  const owner = nameNode.parent.parent;
  return ITERATOR_METHODS.has(name) && ITERATOR_SIGNS.test(owner.getText());
}

function isReactCode(facts: Facts, fn: FunctionNode): boolean {
  const name = functionName(fn) ?? '';
  if (ts.isMethodDeclaration(fn)) return REACT_CLASS_METHODS.has(name) && isInComponentClass(fn);
  if (HOOK_NAME.test(name)) return isHook(facts, fn);
  const file = fn.getSourceFile();
  if (!isComponentFile(file)) return false;
  if (callsHook(fn)) return true;
  return COMPONENT_NAME.test(name) && (allowsJsx(file) || returnsMarkup(fn));
}

/** A name like `useTheme` is not enough. If a component calls the function all the same, the chain ends there. */
function isHook(facts: Facts, fn: FunctionNode): boolean {
  if (isComponentFile(fn.getSourceFile())) return true;
  return callsHook(fn) && COMPONENT_LIBRARIES.some(library => dependsOn(facts, fn, library));
}

function isComponentFile(file: ts.SourceFile): boolean {
  return allowsJsx(file) || namesComponentLibrary(file);
}

function isInComponentClass(method: ts.MethodDeclaration): boolean {
  const clause = enclosingClass(method)?.heritageClauses?.[0];
  return clause !== undefined && COMPONENT_BASE_CLASS.test(clause.getText());
}

function allowsJsx(file: ts.SourceFile): boolean {
  return file.fileName.endsWith('x');
}

/** The text is searched once, however many functions of the file turn async. */
const namesComponentLibrary = syntaxFact((file: ts.SourceFile) => COMPONENT_LIBRARY_SPECIFIER.test(file.text));

function callsHook(fn: FunctionNode): boolean {
  return ownNodesIn(fn, SyntaxKind.CallExpression).some(call => HOOK_NAME.test(calleeNameOf(call) ?? ''));
}

function returnsMarkup(fn: FunctionNode): boolean {
  return returnedBy(fn).some(result => MARKUP.test(result.getText()));
}
