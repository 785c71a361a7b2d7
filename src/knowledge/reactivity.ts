// State and effects in React, Vue and Svelte.

import { setOf } from './set-of.js';

export const STATE_HOOK = 'useState';
/** `setLoading`, whose state is `Loading`. */
export const SETTER_NAME = /^set([A-Z]\w*)$/;
/** They merge an object into the state of a class component or a store. */
export const STATE_MERGERS = setOf('setState set');
/** The property in which a Vue ref keeps its value. */
export const REF_VALUE = 'value';
/** The method that gives a Svelte store or an Angular signal a new value. */
export const STORE_SETTER = 'set';

/** A component, or a module with runes. */
export const SVELTE_FILE = /\.svelte(?:\.[jt]s)?$/;

/** State that shows a spinner or disables a control while work goes on. */
export const BUSY_STATE_NAME =
  /loading|busy|pending|saving|submitting|fetching|waiting|processing|sending|deleting|updating|refreshing|inProgress/i;

/** They run their first argument again when something in their second has changed. */
export const EFFECT_HOOKS = setOf('useEffect useLayoutEffect');
/** It runs its second argument when its first has changed. */
export const WATCHER = 'watch';
/** They run their argument again when anything that it has read has changed. */
export const TRACKING_EFFECTS = setOf('watchEffect watchPostEffect watchSyncEffect $effect');
export const WATCHER_PACKAGE = /^(?:vue$|@vue\/|#imports$)/;

/** Names by which an effect is seen to call off its earlier run. */
export const DISOWNING_NAME = /^onWatcherCleanup$|abort|cancel|signal/i;

/** What an effect lists because it has to, and which stays the same while a user works. */
export const STEADY_INPUT_NAME =
  /(?:token|session|auth|client|api|service|store|config|dispatch|router|navigate|ref|user)$|^(?:t|i18n)$/i;

/** A setting, or what a whole page is about: it changes now and then, and not in quick succession. */
export const SLOW_INPUT_NAME = new RegExp(
  '^(?:default|initial).|(?:key|secret|password|path|url|host|endpoint|server|instance|domain|slug|locale|language|' +
    '(?:workspace|org|tenant|account|team)(?:Id)?)$',
  'i',
);
/** Hooks whose result changes only when the user goes to another page, or switches the whole application over. */
export const SLOW_INPUT_HOOKS = setOf('useParams useRoute useLocation usePathname useLoaderData useContext');

/** The calls by which clients of HTTP, RPC and databases send a request. */
export const REMOTE_CALL_NAMES = setOf(
  'fetch $fetch axios ajax request get post put patch mutateAsync query rpc select eq single',
);

/** Calls of packages that stay on the machine: to a desktop shell's main process, to a store, or to convert a value. */
export const LOCAL_CALL_NAME =
  /^(?:invoke|dispatch)$|^(?:to|parse|format|render|highlight|encode|decode|hash)(?:[A-Z]|$)/;

/** A member that identifies a record, or one that it belongs to. */
export const RECORD_KEY = /^id$|[a-z]Id$/;

export const PROPS = 'props';

/** Without a callback, these only wait until the view has been drawn. */
export const VIEW_TICKS = setOf('$nextTick nextTick');
