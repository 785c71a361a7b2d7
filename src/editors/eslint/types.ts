// The part of ESLint's interface that the plugin uses, so that it needs no version of ESLint's own typings.

export interface Fix {
  range: [number, number];
  text: string;
}

export interface Message {
  message: string;
  loc: Record<'start' | 'end', { line: number; column: number }>;
  fix?: () => Fix;
  suggest?: { desc: string; fix: () => Fix }[];
}

export interface RuleContext {
  readonly cwd: string;
  readonly filename: string;
  readonly physicalFilename: string;
  readonly settings: Readonly<Record<string, unknown>>;
  /** The source of another language may have no text. */
  readonly sourceCode: object & { readonly text?: string };
  report(message: Message): void;
}

export interface RuleModule {
  readonly meta: {
    readonly type: 'problem';
    readonly docs: { readonly description: string; readonly url: string };
    readonly fixable: 'code';
    readonly hasSuggestions: true;
    readonly schema: [];
  };
  create(context: RuleContext): { Program?(): void };
}

export interface FlatConfig {
  name: string;
  plugins: Record<string, Omit<Plugin, 'configs'>>;
  settings: { awaitful: { preset: 'recommended' | 'strict' } };
  rules: Record<string, 'error' | 'warn'>;
}

export interface Plugin {
  readonly meta: { readonly name: string; readonly version: string };
  readonly rules: Record<string, RuleModule>;
  readonly configs: { readonly recommended: FlatConfig; readonly strict: FlatConfig };
}
