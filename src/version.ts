// Set by the build.
declare const AWAITFUL_VERSION: string;
declare const AWAITFUL_BUILD: string;

export const VERSION: string = typeof AWAITFUL_VERSION === 'string' ? AWAITFUL_VERSION : '0.0.0';

/** A hash of the source and the locked dependencies, so that no build trusts the cache of another. */
export const BUILD: string = typeof AWAITFUL_BUILD === 'string' ? AWAITFUL_BUILD : 'source';
