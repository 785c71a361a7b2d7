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

export function resolveLevels({ name, folder, settings }: Config, choice: RuleChoice): Levels {
  const preset = choice.preset ?? settings.preset ?? 'recommended';
  if (!PRESETS.includes(preset)) throw new AwaitfulError(`Unknown preset "${preset}".${didYouMean(preset, PRESETS)}`);
  const only = choice.rules ?? [];
  const overrides = (settings.overrides ?? []).map(({ files, rules }) => ({
    matches: globMatcher(folder, files),
    rules,
  }));
  for (const id of only) requireKnownRule(id);
  for (const id of [settings, ...overrides].flatMap(({ rules }) => Object.keys(rules ?? {})))
    requireKnownRule(id, name);

  const strict = preset === 'strict';
  const base = new Map<string, Severity | 'off'>();
  for (const { id, level } of [...RULES, { id: UNUSED_SUPPRESSION, level: 'warn' } as const]) {
    const whenOn = level === 'strict' ? 'warn' : level;
    const configured = settings.rules?.[id] ?? (level === 'strict' && !strict ? 'off' : whenOn);
    if (only.length === 0) base.set(id, configured);
    else if (only.includes(id)) base.set(id, configured === 'off' ? whenOn : configured);
  }
  const withOverrides = (applying: typeof overrides): ReadonlyMap<string, Severity> => {
    const levels = new Map([
      ...base,
      ...applying.flatMap(({ rules }) => Object.entries(rules)).filter(([id]) => base.has(id)),
    ]);
    return new Map([...levels].filter((entry): entry is [string, Severity] => entry[1] !== 'off'));
  };
  const plain = withOverrides([]);
  return {
    strict,
    of(file) {
      const applying = overrides.filter(({ matches }) => matches(file));
      return applying.length === 0 ? plain : withOverrides(applying);
    },
  };
}
