import type { Severity } from '../../results.js';
import { AwaitfulError } from '../../support/errors.js';
import { didYouMean } from '../../support/spelling.js';
import { type Config, globMatcher, type Preset, PRESETS } from '../../workspace/config.js';
import { requireKnownRule, RULES, UNUSED_SUPPRESSION } from '../index.js';
import type { Level } from '../rule.js';

export interface RuleChoice {
  readonly preset?: Preset | undefined;
  /** Run only these. */
  readonly rules?: readonly string[] | undefined;
}

/**
 * A level from the config holds for all of a rule's findings. Without one, each has the level of its evidence.
 * `unmoved-only` leaves out those that came from a rule which is off.
 */
export type Setting = Severity | 'by-evidence' | 'unmoved-only';

export interface Levels {
  readonly strict: boolean;
  /** The rules whose `strict` findings count under any preset. */
  readonly unabridged?: readonly string[] | undefined;
  /** The rules that are on for a file. */
  readonly of: (file: string) => ReadonlyMap<string, Setting>;
}

type SettingsById = Readonly<Record<string, Setting | 'off'>>;

export function severityOf(level: Level, setting: Setting): Severity {
  if (setting === 'error' || setting === 'warn') return setting;
  return level === 'strict' ? 'warn' : level;
}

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
  const configured = settings.rules ?? {};
  const base = baseLevels(configured, strict, only);
  const enabledBy = (applying: readonly SettingsById[]): Map<string, Setting> => {
    const inherited = only.length === 0 ? narrowedByFormerRule([configured, ...applying]) : {};
    return enabledRules(base, [...applying, inherited]);
  };
  const plain = enabledBy([]);
  return {
    strict,
    of(file) {
      const applying = overrides.filter(({ matches }) => matches(file)).map(({ rules }) => rules);
      return applying.length === 0 ? plain : enabledBy(applying);
    },
  };
}

/** For the rules that the config does not name, and that have findings from a rule which it turns off. */
function narrowedByFormerRule(layers: readonly SettingsById[]): SettingsById {
  const named = new Map(layers.flatMap(rules => Object.entries(rules)));
  const heirs = RULES.filter(({ id, formerly }) => formerly && named.get(formerly) === 'off' && !named.has(id));
  return Object.fromEntries(heirs.map(({ id }) => [id, 'unmoved-only']));
}

/** The levels before any override. A rule that `only` leaves out is absent, so that no override can turn it on. */
function baseLevels(configured: SettingsById, strict: boolean, only: readonly string[]): SettingsById {
  const settings: Record<string, Setting | 'off'> = {};
  for (const { id, level } of [...RULES, { id: UNUSED_SUPPRESSION, level: 'warn' } as const]) {
    const isInPreset = strict || level !== 'strict';
    const chosen = configured[id] ?? (isInPreset ? 'by-evidence' : 'off');
    if (only.length === 0) settings[id] = chosen;
    else if (only.includes(id)) settings[id] = chosen === 'off' ? 'by-evidence' : chosen;
  }
  return settings;
}

function enabledRules(base: SettingsById, overrides: readonly SettingsById[]): Map<string, Setting> {
  const changes = overrides.flatMap(rules => Object.entries(rules)).filter(([id]) => id in base);
  const settings = new Map([...Object.entries(base), ...changes]);
  return new Map([...settings].filter((entry): entry is [string, Setting] => entry[1] !== 'off'));
}
