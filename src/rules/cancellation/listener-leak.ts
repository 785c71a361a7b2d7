import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  listensOnce,
  mayBindToSignal,
  type Registration,
  registrationsIn,
  removalsIn,
} from '../../analysis/callbacks/registrations.js';
import type { Facts } from '../../analysis/facts.js';
import { type HandMadePromise, handMadePromiseAt, settlersOutside, settles } from '../../analysis/flow/executors.js';
import { finalDestinationOf } from '../../analysis/flow/promise-flow.js';
import { isInPage } from '../../analysis/runtime/realm.js';
import { placeOf, writeAt } from '../../analysis/shared-state/places.js';
import {
  asMethodCall,
  invocationOf,
  isWritten,
  lastNameOf,
  quote,
  receiverOf,
  rootOf,
  stringValueOf,
} from '../../analysis/syntax/expressions.js';
import { enclosingFunctions } from '../../analysis/syntax/functions.js';
import {
  accessesOf,
  constantValueOf,
  isRequireCall,
  throughConstant,
  variableOf,
} from '../../analysis/syntax/scope.js';
import { containerOf, nodesIn } from '../../analysis/syntax/tree.js';
import { specifierOf } from '../../analysis/types/imports.js';
import {
  ABORT_EVENT,
  ERROR_EVENT,
  LIFECYCLE_EVENTS,
  OPENING_METHODS,
  REMOVE_ALL_METHOD,
} from '../../knowledge/emitters.js';
import { ABANDONING_METHODS, CLOSING_METHODS } from '../../knowledge/resources.js';
import { mentions, type Rule, type RuleContext } from '../rule.js';

export const listenerLeak: Rule = {
  id: 'listener-leak',
  family: 'Cancellation',
  level: 'warn',
  slightIn: ['test'],
  levels: `Only under \`strict\`: in a test, on an emitter that a function was given or that methods replace, and for
a page's listener that goes when its event comes.`,
  summary: 'A listener that settles the promise of one call, left on an emitter that outlives the call.',
  why: `Each call leaves one more listener behind, with all that it holds, and old listeners run again on later events.
\`once\` is a cure only if nothing else can settle the promise.`,
  silentWhen: `The listener is removed, or bound to a signal. The call makes, starts or closes the emitter, or waits for
an event that comes once in its life. The promise is made once and kept.`,
  wrong: `import { EventEmitter } from 'node:events';
const scanner = new EventEmitter();

export function nextCode(): Promise<string> {
  return new Promise(resolve => {
    scanner.on('code', resolve);
  });
}`,
  right: `import { EventEmitter } from 'node:events';
const scanner = new EventEmitter();

export function nextCode(): Promise<string> {
  return new Promise(resolve => {
    scanner.once('code', resolve);
  });
}`,
  counterparts: {},
  appliesTo: mentions('Promise'),
  visit: { [SyntaxKind.NewExpression]: checkPromise },
};

function checkPromise(node: ts.NewExpression, { facts, report }: RuleContext): void {
  const promise = handMadePromiseAt(node);
  const owner = promise && enclosingFunctions(node).at(-1);
  if (!promise || !owner || finalDestinationOf(node).kind === 'stored') return;
  for (const registration of registrationsIn(promise.executor)) {
    if (!isLeftBehind(registration, promise) || isRemoved(registration, owner)) continue;
    const emitter = throughConstant(registration.emitter);
    const lasting = ts.isAccessExpression(emitter) ? emitter : registration.emitter;
    const lifetime = lifetimeOf(lasting, containerOf(node));
    if (lifetime === 'call' || isManagedBy(owner, lasting, registration)) continue;
    report({
      at: registration.node,
      level: lifetime === 'unknown' || isSlight(facts, registration) ? 'strict' : undefined,
      problem:
        `This \`${registration.event}\` listener stays on ${quote(registration.emitter)} ` +
        'after the promise has settled, so each call can leave one more behind.',
      help: 'Remove it wherever the promise is settled.',
    });
  }
}

/** A page's events come often, so a listener for one of them soon goes by itself. */
function isSlight(facts: Facts, registration: Registration): boolean {
  const { node } = registration;
  return isInPage(facts, node) && listensOnce(registration);
}

function isLeftBehind(registration: Registration, promise: HandMadePromise): boolean {
  const { node, event, listener, options } = registration;
  // A listener in a property replaces the last one.
  if (!ts.isCallExpression(node) || containerOf(node) !== promise.executor || !settles(promise, listener)) return false;
  if (!event || event === ABORT_EVENT || mayBindToSignal(options)) return false;
  if (waitsForLifecycle(registration, promise)) return false;
  return !listensOnce(registration) || settlersOutside(promise, listener).some(other => comesLater(other, promise));
}

/** An `error` listener beside such an event is part of the same wait. */
function waitsForLifecycle({ event, emitter }: Registration, { executor }: HandMadePromise): boolean {
  const siblings = registrationsIn(executor).filter(other => placeOf(other.emitter) === placeOf(emitter));
  const events = event === ERROR_EVENT ? siblings.map(sibling => sibling.event) : [event];
  return events.some(each => LIFECYCLE_EVENTS.has(each ?? ''));
}

/** As against `if (isReady) return resolve()`, after which no listener is added. */
function comesLater(settler: ts.Node, { executor }: HandMadePromise): boolean {
  return containerOf(settler) !== executor || !invocationOf(settler);
}

/** Only its own function can name the listener, but any code can remove all. */
function isRemoved({ node, event }: Registration, owner: ts.Node): boolean {
  const sweeps = removalsIn(node.getSourceFile()).filter(call => asMethodCall(call, REMOVE_ALL_METHOD));
  return [...removalsIn(owner), ...sweeps].some(({ arguments: [name] }) => (stringValueOf(name) ?? event) === event);
}

function lifetimeOf(emitter: ts.Node, caller: ts.Node): 'call' | 'unknown' | 'longer' {
  const root = rootOf(emitter);
  if (root.kind === SyntaxKind.ThisKeyword) return isReplacedByMethods(root.parent) ? 'unknown' : 'longer';
  if (!ts.isIdentifier(root)) return 'call';
  const variable = variableOf(root);
  if (!variable || ts.isSourceFile(containerOf(variable))) return 'longer';
  const isFromOutside = ts.isParameterDeclaration(variable) || variable.pos < caller.pos;
  return isFromOutside ? 'unknown' : 'call';
}

/** A field that gets a new child process or socket for each piece of work. */
function isReplacedByMethods(field: ts.Node): boolean {
  const values = accessesOf(field.getSourceFile(), lastNameOf(field)).filter(isWritten);
  return values.some(target => !ts.isConstructorDeclaration(containerOf(target)));
}

/** Whether a function makes, starts or closes an emitter, and so runs once in its life. A package has no such life. */
function isManagedBy(fn: ts.Node, emitter: ts.Node, registration: Registration): boolean {
  if (isWholePackage(emitter)) return false;
  const places = [placeOf(emitter), placeOf(registration.emitter), placeOf(rootOf(emitter))];
  const isIt = (node: ts.Node | undefined): boolean => node !== undefined && places.includes(placeOf(node));
  if (nodesIn(fn, SyntaxKind.BinaryExpression).some(node => isIt(writeAt(node)?.target))) return true;
  return nodesIn(fn, SyntaxKind.CallExpression)
    .flatMap(call => asMethodCall(call, LIFECYCLE_METHODS) ?? [])
    .some(call => isIt(receiverOf(call)));
}

const LIFECYCLE_METHODS: ReadonlySet<string> = new Set([...OPENING_METHODS, ...CLOSING_METHODS, ...ABANDONING_METHODS]);

function isWholePackage(emitter: ts.Node): boolean {
  const variable = variableOf(emitter);
  if (!variable) return false;
  const isPackage = (specifier: ts.Node | undefined): boolean => /^[^.]/.test(stringValueOf(specifier) ?? '');
  if (ts.isImportClause(variable) || ts.isNamespaceImport(variable)) return isPackage(specifierOf(variable));
  const value = constantValueOf(variable);
  return value !== undefined && ts.isCallExpression(value) && isRequireCall(value) && isPackage(value.arguments[0]);
}
