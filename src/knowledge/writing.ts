// How people write code, as far as a rewrite has to follow it.

import { setOf } from './set-of.js';

/** Modules of Node's whose bare names show that a file does without `node:`. */
export const COMMON_NODE_MODULES = setOf('fs path util os zlib crypto child_process async_hooks');

/** What the header of a generated file says. */
export const GENERATED_MARK: RegExp = /@generated\b|DO NOT EDIT/;

/** What a compiler or a bundler leaves in its output. */
export const SOURCE_MAP_MARK: RegExp = /^\/[/*][#@] sourceMappingURL=/m;
export const BUNDLER_MARK: RegExp =
  /^(?:\/\*{6}\/|var __(?:defProp|commonJS) = |Object\.defineProperty\(exports, "__esModule")/m;

/** Names of a parameter, and of a type, that hold options as against data. */
export const OPTIONS_PARAMETER_NAME: RegExp = /opt(?:ion)?s$/i;
export const OPTIONS_TYPE_NAME: RegExp = /Opt(?:ion)?s\b/;

/** Methods of a collection that change nothing, so that a call of one may be moved. */
export const READING_METHODS = setOf('get has');

/** Types whose one argument is what an `await` gives. */
export const PROMISE_TYPE_NAMES = setOf('Promise PromiseLike');

/** The parameters of an Express handler, of which only the last is used. */
export const EXPRESS_HANDLER_PARAMETERS: readonly string[] = ['_req', '_res', 'next'];
