// How an array differs from a selection of jQuery or Cheerio, which also has a `length` and a `map`.

import { setOf } from './set-of.js';

export const METHODS_THAT_SELECTIONS_LACK = setOf('forEach some every reduce includes');
