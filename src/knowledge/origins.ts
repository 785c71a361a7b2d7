// Types and functions of the platform and of libraries, as `package#name`: the form that `originOf` gives.

export const PLATFORM = /^(?:lib#|node:|undici-types#)/;

export const OBJECT = /^lib#Object$/;
export const PROMISE = /^lib#Promise/;
export const ARRAY = /^lib#(?:Readonly)?Array$/;
export const ARRAY_OR_SET = /^lib#(?:Readonly)?(?:Array|Set)$/;
export const MAP = /^lib#(?:Readonly)?Map$/;
export const DOM_NODE = /^lib#Node$/;

export const MAP_OR_ARRAY_METHOD = /^lib#(?:Readonly|Weak)?(?:Map|Array)\./;
/** A method of an array, a typed array or an iterator. */
export const SEQUENCE_METHOD = /^lib#\w*(?:Array|Iterator\w*)\./;
/** Array methods that make each element with a callback. The others only move elements that are there. */
export const LIST_MAKERS = /^lib#.*\.(?:map|flatMap|from)$/;
export const RETURNS_ITS_ARGUMENT = /^lib#.*\b(?:assign|definePropert(?:y|ies)|freeze|setPrototypeOf)$/;

export const ABORT_SIGNAL = /^(?:lib|node:.*)#AbortSignal$/;
/** These have a signal that says something other than "the caller no longer wants the result". */
export const INCIDENTAL_SIGNAL_HOLDERS =
  /#(?:Request|IncomingMessage|FastifyRequest|TestContext|SuiteContext|AbortController|ExecutionContext)$/;

export const HTTP_RESPONSE = new RegExp(
  '^(?:node:http#ServerResponse|node:http2#Http2ServerResponse|' +
    'express(?:-serve-static-core)?#Response|fastify#FastifyReply)$',
);
export const HTTP_REQUEST = /^(?:express(?:-serve-static-core)?#Request|fastify#FastifyRequest)$/;

/** The property with which a package marks a promise that never rejects, for linters. */
export const SAFE_PROMISE_BRAND = '__linterBrands';

export const EVENT_EMITTER = /^(?:node:events|eventemitter3)#EventEmitter$/;
