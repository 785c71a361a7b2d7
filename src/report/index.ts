import type { CheckResult, RewriteResult } from '../results.js';

type Formatter<Result> = () => Promise<(result: Result) => string>;

// A format is loaded only when it is asked for.

export const CHECK_FORMATS = {
  pretty: async () => (await import('./pretty.js')).formatPretty,
  compact: async () => (await import('./compact.js')).formatCompact,
  json: async () => (await import('./json.js')).formatJson,
  sarif: async () => (await import('./sarif.js')).formatSarif,
  github: async () => (await import('./github.js')).formatGithub,
  gitlab: async () => (await import('./gitlab.js')).formatGitlab,
  html: async () => (await import('./html/check-page.js')).formatCheckPage,
} as const satisfies Record<string, Formatter<CheckResult>>;

export const REWRITE_FORMATS = {
  pretty: async () => (await import('./pretty-rewrite.js')).formatPrettyRewrite,
  json: CHECK_FORMATS.json,
  html: async () => (await import('./html/rewrite-page.js')).formatRewritePage,
} as const satisfies Record<string, Formatter<RewriteResult>>;

export type CheckFormat = keyof typeof CHECK_FORMATS;
export type RewriteFormat = keyof typeof REWRITE_FORMATS;
