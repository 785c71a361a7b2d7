/** Methods that register a handler of HTTP requests. */
export const ROUTE_METHODS: ReadonlySet<string> = new Set(
  'get post put patch delete all use route addHook createServer createSecureServer'.split(' '),
);
