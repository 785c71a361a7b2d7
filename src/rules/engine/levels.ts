import type { Severity } from '../../results.js';
import { type Config, globMatcher, type Preset, PRESETS } from '../../workspace/config.js';
import { AwaitfulError } from '../../support/errors.js';
import { didYouMean } from '../../support/spelling.js';
import { requireKnownRule, RULES, UNUSED_SUPPRESSION } from '../index.js';

export interface RuleChoice {
  readonly preset?: Preset | undefined;
  /** Run only these. */
  readonly rules?: readonly string[] | undefined;
}

export interface Levels {
  readonly strict: boolean;
  /** The rules that are on for a file. */
  readonly of: (file: string) => ReadonlyMap<string, Severity>;
}

type Level = Severity | 'off';
type LevelsById = Readonly<Record<string, Level>>;

export function resolveLevels({ name, folder, settings }: Config, choice: RuleChoice): Levels {
  const preset = choice.preset ?? settings.preset ?? 'recommended';
  if (!PRESETS.includes(preset)) throw new AwaitfulError(`Unknown preset "${preset}".${didYouMean(preset, PRESETS)}`);
  const only = choice.rules ?? [];
  const overrides = (settings.overrides ?? []).map(({ files, rules }) => ({
    matches: globMatcher(folder, files),
    rules,
  }));
  const configuredIds = [settings, ...overrides].flatMap(({ rules }) => Object.keys(rules ?? {}));
  for (const id of only) requireKnownRule(id);
  for (const id of configuredIds) requireKnownRule(id, name);

  const strict = preset === 'strict';
  const base = baseLevels(settings.rules ?? {}, strict, only);
  const plain = enabledRules(base, []);
  return {
    strict,
    of(file) {
      const applying = overrides.filter(({ matches }) => matches(file)).map(({ rules }) => rules);
      return applying.length === 0 ? plain : enabledRules(base, applying);
    },
  };
}

/** The levels before any override. A rule that `only` leaves out is absent, so that no override can turn it on. */
function baseLevels(configured: LevelsById, strict: boolean, only: readonly string[]): Map<string, Level> {
  const levels = new Map<string, Level>();
  for (const { id, level } of [...RULES, { id: UNUSED_SUPPRESSION, level: 'warn' } as const]) {
    const whenOn = level === 'strict' ? 'warn' : level;
    const isInPreset = strict || level !== 'strict';
    const chosen = configured[id] ?? (isInPreset ? whenOn : 'off');
    if (only.length === 0) levels.set(id, chosen);
    else if (only.includes(id)) levels.set(id, chosen === 'off' ? whenOn : chosen);
  }
  return levels;
}

function enabledRules(base: ReadonlyMap<string, Level>, overrides: readonly LevelsById[]): Map<string, Severity> {
  const changes = overrides.flatMap(rules => Object.entries(rules)).filter(([id]) => base.has(id));
  const levels = new Map([...base, ...changes]);
  return new Map([...levels].filter((entry): entry is [string, Severity] => entry[1] !== 'off'));
}
