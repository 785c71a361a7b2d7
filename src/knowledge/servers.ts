// The methods of HTTP servers and their responses.

import { setOf } from './set-of.js';

/** They register a handler of requests. */
export const ROUTE_METHODS = setOf('get post put patch delete all use route addHook createServer createSecureServer');
/** Their callback gets each request or connection. */
export const SERVER_MAKERS = setOf('createServer createSecureServer');

export const RESPONSE_ENDERS = setOf('end send json jsonp sendStatus redirect');
export const RESPONSE_SERIALISERS = setOf('json jsonp send');
/** Properties that tell whether a response has gone out. */
export const RESPONSE_SENT_FLAGS = setOf('headersSent sent writableEnded finished');
export const RESPONSE_SETTERS = setOf(
  'status statusCode statusMessage code setHeader setHeaders appendHeader removeHeader writeHead ' +
    'header headers set append type cookie clearCookie location',
);

/** Those whom a server has to serve side by side. */
export const CLIENT_LIST_NAME = /(?:client|socket|connection|peer|subscriber)s$/i;

/** In the name or the type of a parameter that holds the answer to a request. */
export const RESPONSE_WORD = /(?:\b|_)(?:rs|rsp|rep|resp?)\b|Resp?\b|[rR]e(?:sponse|ply)/;
