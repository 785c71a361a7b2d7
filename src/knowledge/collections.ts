// The methods of arrays, maps and sets, by what they do with an entry.

/** Their first argument says which entry they change. */
export const ENTRY_WRITES: ReadonlySet<string> = new Set(['set', 'delete', 'add']);

/** Their first argument says which entry they read or change. */
export const ENTRY_METHODS: ReadonlySet<string> = new Set(['get', 'has', ...ENTRY_WRITES]);

/** They hand out an entry. */
export const LOOK_UP_METHODS: ReadonlySet<string> = new Set(['get', 'at', 'find', 'pop', 'shift']);

/** They keep their last argument. */
export const STORING_METHODS: ReadonlySet<string> = new Set(['push', 'unshift', 'add', 'set']);

/** They are done with a function by the time they return: they have called it, or have only stored it. */
export const IMMEDIATE_METHODS: ReadonlySet<string> = new Set(['forEach', 'splice', ...STORING_METHODS]);

/** The origin of any method of a map or an array. */
export const MAP_OR_ARRAY_METHOD = /^lib#(?:Readonly|Weak)?(?:Map|Array)\./;
