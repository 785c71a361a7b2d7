// How `require` finds a file.

import { setOf } from './set-of.js';

/** What it adds to a path, in the order in which it tries them. */
export const REQUIRE_SUFFIXES: readonly string[] = ['', '.js', '/index.js'];

/** The variable with the folder of the module that names it. */
export const MODULE_FOLDER = '__dirname';

export const PATH_JOINERS = setOf('path#join path#resolve');
