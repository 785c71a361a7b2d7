// Names by which something is known to need closing.

import { setOf } from './set-of.js';

export const CLOSING_METHODS = setOf('close end release destroy dispose disconnect quit terminate');
