// Names that mean the same in every JavaScript code base.

import { PLATFORM } from './origins.js';
import { setOf } from './set-of.js';

/** Methods that register a listener. */
export const LISTENER_METHODS = setOf(
  'on once addListener prependListener prependOnceListener addEventListener subscribe',
);
export const LISTENER_REMOVALS = setOf('off removeListener removeEventListener unsubscribe');

export const TIMERS = setOf(
  'setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame requestIdleCallback',
);

/** Calls that tell the time. */
export const CLOCKS = setOf('Date.now performance.now process.hrtime process.hrtime.bigint process.uptime');

/** Methods that a framework calls and does not wait for, by design. */
export const LIFECYCLE_HOOKS = setOf(
  'ngOnInit ngOnChanges ngOnDestroy ngDoCheck ngAfterViewInit ngAfterViewChecked ' +
    'ngAfterContentInit ngAfterContentChecked ' +
    'componentDidMount componentDidUpdate componentWillUnmount componentDidCatch ' +
    'connectedCallback disconnectedCallback attributeChangedCallback adoptedCallback firstUpdated updated handleEvent',
);

/** Methods that the language or a platform calls for an immediate answer. */
export const PROTOCOL_METHODS = setOf('toString toLocaleString toJSON valueOf then');
export const REACT_CLASS_METHODS = setOf(
  'render shouldComponentUpdate getSnapshotBeforeUpdate getDerivedStateFromProps getDerivedStateFromError',
);

export const ARRAY_PREDICATES = setOf('filter some every find findIndex findLast findLastIndex');
export const ARRAY_COMPARATORS = setOf('sort toSorted');
/** Array methods that act on their callback's answer. */
export const ARRAY_DECIDERS: ReadonlySet<string> = new Set([...ARRAY_PREDICATES, ...ARRAY_COMPARATORS]);
/** Array methods that run their callback before they return. */
export const ARRAY_ITERATORS: ReadonlySet<string> = new Set([
  ...ARRAY_DECIDERS,
  'forEach',
  'map',
  'flatMap',
  'reduce',
  'reduceRight',
]);
export const COLLECTION_MUTATORS = setOf(
  'push pop shift unshift splice sort reverse fill copyWithin add set delete clear',
);
/** The origin of a method of an array, a typed array or an iterator. */
export const SEQUENCE_METHOD = /^lib#\w*(?:Array|Iterator\w*)\./;

export const PROMISE_METHODS = setOf('then catch finally');
export const PROMISE_JOINS = setOf('all allSettled race any');

/** What works only while an event is being dispatched. */
export const EVENT_FACILITIES = setOf(
  'preventDefault stopPropagation stopImmediatePropagation currentTarget respondWith',
);

export const RESPONSE_ENDERS = setOf('end send json jsonp sendStatus redirect');
export const RESPONSE_SERIALISERS = setOf('json jsonp send');
/** Properties that tell whether a response has gone out. */
export const RESPONSE_SENT_FLAGS = setOf('headersSent sent writableEnded finished');
export const RESPONSE_SETTERS = setOf(
  'status statusCode statusMessage code setHeader setHeaders appendHeader removeHeader writeHead ' +
    'header headers set append type cookie clearCookie location',
);

/** Functions of the platform: their names, and how their origins begin. */
export interface PlatformFunction {
  readonly names: ReadonlySet<string>;
  readonly home: RegExp;
}

/** They clone their first argument. */
export const CLONERS: PlatformFunction = { names: setOf('postMessage structuredClone'), home: PLATFORM };
/** That of `node:timers/promises` is an iterator, and takes no callback. */
export const SET_INTERVAL: PlatformFunction = { names: setOf('setInterval'), home: /^(?:lib|node:timers)#/ };
export const ADD_ABORT_LISTENER: PlatformFunction = { names: setOf('addAbortListener'), home: /^node:events#/ };

/** Globals that a worker does not have. */
export const PAGE_GLOBALS = setOf('document window localStorage sessionStorage');
/** The origin of the type that every DOM node extends. */
export const DOM_NODE = /^lib#Node$/;

/** Built-in methods that make up much of all code, and whose names a project seldom gives to I/O of its own. */
export const EVERYDAY_METHODS = setOf(
  'map filter reduce forEach flatMap some every includes indexOf join slice splice concat ' +
    'push pop shift unshift sort reverse ' +
    'trim split replace replaceAll startsWith endsWith toLowerCase toUpperCase toString toFixed ' +
    'padStart padEnd substring charCodeAt test ' +
    'then catch finally',
);
