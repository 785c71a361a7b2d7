// Names that people choose by habit. Nothing enforces them, so they are evidence only where types and code say nothing.

import { setOf } from './set-of.js';

/** A Node-style callback, which takes the place of a promise. */
export const CALLBACK_NAME = /^(?:callback|cb|done)$/;

/** A helper that lets each function of an object answer by a callback as well as by a promise. */
export const WRAPPER_OF_MEMBERS = /promisif|callback|universalif|nodeif|wrap/i;

/** The last parameter of a function that calls it to say that it has finished. */
export const COMPLETION_CALLBACK_NAME = /^_?(?:callback|cb|done|next)$/;

/** `onClick` and `onmessage`, but not `once`, `only` or `online`. */
export const EVENT_HANDLER_NAME = /^on(?:[A-Z]|(?!ce|ly|e|line|board|to)[a-z]+$|error$|end$)/;

/** What every property that holds a listener starts with. */
export const LISTENER_PROPERTY_PREFIX = 'on';

/** `addChangeListener` and `subscribeToUpdates`. */
export const LISTENER_REGISTRATION_NAME = /^(?:add\w*Listener|subscribe\w+)$/;

/** A function that waits for something which other code brings about. */
export const WAITER_NAME = /^wait(?:For|Until)[A-Z]/;

/** `loadSync`, which is there for callers that cannot wait. `startSync` and its kin are about synchronising. */
export const SYNC_FUNCTION_NAME = /(?<!^#?(?:start|stop|trigger|schedule|request|force|perform|handle|on|do))Sync$/;

/** A call that keeps what it is given for other code to pick up. */
export const QUEUEING_NAME = /^[#_]?(?:push|unshift|add|set|(?:en)?queue\w*(?<!Microtask)|schedule)$/;

/** What a deferred calls its promise. */
export const DEFERRED_PROMISE_NAME = 'promise';

/** A comment which says that some work is not waited for on purpose. */
export const BACKGROUND_REMARK =
  /background|fire.{1,5}forget|(?:not?|n't|without|never)\W+(?:\w+\W+){0,2}(?:a?wait|block)|non.?blocking|on purpose|omit\w* await/i;

/** A helper that runs its callback many times at once. */
export const FAN_OUT_NAME = /map|each|all|parallel|concurrent/i;

/** The type of an object whose methods are called one after another, as one piece of work goes through its stages. */
export const HOOKS_TYPE_NAME = /^\w*(?:Listener|Hooks)\b/;

/** Functions that take a lock, or run their callback under one. */
export const LOCKING_NAMES = setOf('runExclusive withLock exclusive synchronized acquire lock');
export const LOCK_TAKING_NAME = /(?:[aA]cquire|^take|^obtain)\w*Lock$/;

/** The method that takes a lock and leaves it to the caller to release it. */
export const ACQUIRE_METHOD = 'acquire';

/** The method that rejects a deferred promise. */
export const REJECT_METHOD = 'reject';

/** A flag that keeps a loop going until some other task changes it. */
export const RUNNING_FLAG_NAME = /run|stop|active|alive|clos|dispos|destroy|abort|cancel|enabled|polling|shut/i;

/** A flag by which a caller cancels work that is under way. */
export const CANCELLATION_FLAG_NAME = /cancel|abort|stop|done|closed/i;

/** A function whose result is left open, or left behind, if it is called twice. */
export const MAKING_NAME = /connect|client|session|pool|open|launch|spawn|create|start|init|acquire|insert/i;

/** A wrapper of `import()`. */
export const IMPORTER_NAME = /^(?:dynamicImport|import(?:Esm|ESM|Module|Dynamic|Default))$/;

/** One function for many actions, which its first argument names. */
export const DISPATCHER_NAME = /^\$?(?:dispatch|emit|invoke|executeCommand)$/;

/** How Vuex and Redux are sent an action. */
export const STORE_DISPATCH = 'dispatch';

/** A function that only lets time pass. */
export const PAUSE_NAME = /^(?:sleep|delay)$/;

/** The fields of a result that holds either an answer or a failure. */
export const RESULT_FIELDS: readonly string[] = ['error', 'data'];

/** Where a result keeps its failure, and what it calls the two ways in which work can end. */
export const FAILURE_FIELDS: readonly string[] = ['error', 'err'];
export const OUTCOMES = setOf('success failed failure');

/** A function that ends the process, perhaps after some last work. */
export const EXIT_NAME = 'exit';

/** Those of the console, and of most loggers. */
export const LOG_METHODS = setOf('log debug info warn error');

/** A library's function that waits for each run of its callback, as Bluebird's `each` and `mapSeries` do. */
export const SERIAL_HOST_NAME = /^(?:each|reduce)$|Series$/;
