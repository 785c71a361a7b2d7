// What the single-file components of Vue and Svelte are made of.

import { setOf } from './set-of.js';

/** The extension that each `lang` of a script stands for. */
export const SCRIPT_LANGUAGES: ReadonlyMap<string, string> = new Map([
  ['', '.js'],
  ['babel', '.js'],
  ['js', '.js'],
  ['javascript', '.js'],
  ['jsx', '.jsx'],
  ['ts', '.ts'],
  ['typescript', '.ts'],
  ['tsx', '.tsx'],
]);

/** Attributes of HTML that are there or not, by the truth of their value. */
export const BOOLEAN_ATTRIBUTES = setOf(
  'autofocus autoplay checked controls disabled hidden inert loop multiple muted open readonly required selected',
);

/** Attributes of an element whose value does not become text. */
export const OBJECT_ATTRIBUTES = setOf('key ref is this value srcObject');

/** What a Vue template takes from the platform, and not from its component. */
export const VUE_TEMPLATE_GLOBALS = setOf(
  'undefined NaN Infinity Array BigInt Boolean Date Error Intl JSON Map Math Number Object RegExp Set String Symbol ' +
    'console decodeURI decodeURIComponent encodeURI encodeURIComponent isFinite isNaN parseFloat parseInt $event',
);

/** Words that cannot name a variable. A template may have one as a literal, an attribute or a word of its language. */
export const RESERVED_WORDS = setOf(
  'arguments await break case catch class const continue debugger default delete do else enum eval export extends ' +
    'false finally for function if implements import in instanceof interface let new null package private protected ' +
    'public return static super switch this throw true try typeof var void while with yield',
);

/** They make a ref, which a template reads without `.value`. */
export const VUE_REF_MAKERS = setOf('ref shallowRef computed customRef toRef useTemplateRef defineModel');

/** The groups of Vue's options whose functions may return a promise. */
export const VUE_ASYNC_GROUPS = setOf('methods watch');
/** The hooks among Vue's options that may, since the component lives on after them. */
export const VUE_ASYNC_HOOKS = setOf('created beforeMount mounted updated activated');

export const SVELTE_RUNES = setOf('$state $derived $effect $props $bindable $inspect $host');

/** Calls that the compiler of a component rewrites, so that their arguments do not run where they stand. */
export const COMPILER_MACRO = /^(?:\$\w+|define[A-Z]\w*|withDefaults)$/;

/** Its callback may return a function to run at the end, which does not count if it comes in a promise. */
export const SVELTE_MOUNT_HOOK = 'onMount';

/** The hooks that start what another hook, at the component's end, is there to stop. */
export const MOUNT_HOOKS = setOf('onMount onMounted onBeforeMount onActivated created beforeMount mounted activated');

/** They work only while a component is being set up, which is over at the first `await`. */
export const SET_UP_CALLS = setOf(
  'getContext setContext hasContext onMount onDestroy beforeUpdate afterUpdate createEventDispatcher $effect ' +
    'inject provide getCurrentInstance onBeforeMount onMounted onUpdated onBeforeUnmount onUnmounted onScopeDispose',
);
