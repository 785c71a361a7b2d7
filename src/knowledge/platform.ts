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
export const TIMER_CLEARERS = setOf('clearTimeout clearInterval');

/** Calls that tell the time. */
export const CLOCKS = setOf('Date.now performance.now process.hrtime process.hrtime.bigint process.uptime');

/** Methods that a framework calls and does not wait for, by design. */
export const LIFECYCLE_HOOKS = setOf(
  'ngOnInit ngOnChanges ngOnDestroy ngDoCheck ngAfterViewInit ngAfterViewChecked ' +
    'ngAfterContentInit ngAfterContentChecked ' +
    'componentDidMount componentDidUpdate componentWillUnmount componentDidCatch ' +
    'componentWillMount componentWillReceiveProps componentWillUpdate ' +
    'connectedCallback disconnectedCallback attributeChangedCallback adoptedCallback firstUpdated updated handleEvent',
);

/** Methods that the language or a platform calls for an immediate answer. */
export const PROTOCOL_METHODS = setOf('toString toLocaleString toJSON valueOf then');
export const REACT_CLASS_METHODS = setOf(
  'render shouldComponentUpdate getSnapshotBeforeUpdate getDerivedStateFromProps getDerivedStateFromError',
);

export const PROMISE_METHODS = setOf('then catch finally');
export const PROMISE_JOINS = setOf('all allSettled race any');

/** What works only while an event is being dispatched. */
export const EVENT_FACILITIES = setOf(
  'preventDefault stopPropagation stopImmediatePropagation currentTarget respondWith',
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
