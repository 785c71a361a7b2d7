import { UNUSED_SUPPRESSION_SUMMARY } from '../../report/rule-docs.js';
import { severityOf } from '../../rules/engine/levels.js';
import { RULES, UNUSED_SUPPRESSION } from '../../rules/index.js';
import { isRecord } from '../../support/json.js';
import { isSourcePath, resolvePath } from '../../support/paths.js';
import { VERSION } from '../../version.js';
import type { Preset } from '../../workspace/config.js';
import { realPathOf } from '../real-path.js';
import { rulePageOf } from '../rule-page.js';
import { LintedFolder } from './linted-folder.js';
import { messagesOf } from './messages.js';
import { RemoteJudge } from './remote-judge.js';
import type { FlatConfig, Plugin, RuleContext, RuleModule } from './types.js';

const ALL_RULES = [...RULES, { id: UNUSED_SUPPRESSION, level: 'warn', summary: UNUSED_SUPPRESSION_SUMMARY } as const];

/** ESLint's own command ends after one run. Any other host, such as an editor, may stay up. */
const LIFETIME = /[\\/]eslint(\.js)?$/.test(process.argv[1] ?? '') ? 'one-run' : 'many-edits';

const folders = new Map<string, LintedFolder>();

/** ESLint creates all the rules for a text before it runs any. They gather here, and one analysis serves them all. */
const waiting = new WeakMap<object, Map<string, RuleContext>>();

function ruleModule(id: string, description: string): RuleModule {
  return {
    meta: {
      type: 'problem',
      docs: { description, url: rulePageOf(id) },
      fixable: 'code',
      hasSuggestions: true,
      schema: [],
    },
    create(context) {
      const contexts = waiting.get(context.sourceCode) ?? new Map<string, RuleContext>();
      waiting.set(context.sourceCode, contexts.set(id, context));
      if (contexts.size > 1) return {};
      return {
        Program() {
          if (waiting.delete(context.sourceCode)) lint(context, contexts);
        },
      };
    },
  };
}

function lint(context: RuleContext, byRule: ReadonlyMap<string, RuleContext>): void {
  const { cwd, filename, physicalFilename, sourceCode } = context;
  // A block that a processor has cut out of another file belongs to no project.
  if (filename !== physicalFilename || !isSourcePath(filename)) return;
  if (sourceCode.text === undefined) return;
  const file = realPathOf(resolvePath(cwd, filename));
  const judged = folderAt(cwd).lint(file, sourceCode.text, { preset: presetOf(context), rules: [...byRule.keys()] });
  if (!judged) return;
  for (const [rule, message] of messagesOf(judged)) (rule ? byRule.get(rule) : context)?.report(message);
}

function folderAt(cwd: string): LintedFolder {
  const known = folders.get(cwd);
  if (known && !known.judge.hasEnded) return known;
  const folder = new LintedFolder(new RemoteJudge(cwd, LIFETIME));
  folders.set(cwd, folder);
  return folder;
}

/** The engine refuses a preset that it does not know. */
function presetOf({ settings: { awaitful } }: RuleContext): Preset | undefined {
  return isRecord(awaitful) ? (awaitful.preset as Preset | undefined) : undefined;
}

function configFor(preset: Preset): FlatConfig {
  const included = ALL_RULES.filter(({ level }) => preset === 'strict' || level !== 'strict');
  return {
    name: `awaitful/${preset}`,
    get plugins() {
      return { awaitful: plugin };
    },
    settings: { awaitful: { preset } },
    rules: Object.fromEntries(included.map(({ id, level }) => [`awaitful/${id}`, severityOf(level, 'by-evidence')])),
  };
}

const plugin: Plugin = {
  meta: { name: 'awaitful', version: VERSION },
  rules: Object.fromEntries(ALL_RULES.map(({ id, summary }) => [id, ruleModule(id, summary)])),
  configs: { recommended: configFor('recommended'), strict: configFor('strict') },
};

export default plugin;
