import { closest, distance } from 'fastest-levenshtein';

/** A sentence that suggests the nearest known name, or nothing if none is near. */
export function didYouMean(typed: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const nearest = closest(typed, known);
  const isNear = distance(typed, nearest) <= Math.max(2, typed.length / 3);
  const suggestion = isNear ? nearest : known.find(name => typed.length > 2 && name.includes(typed));
  return suggestion ? ` Did you mean "${suggestion}"?` : '';
}
