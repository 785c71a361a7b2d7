/** A set of names, written with spaces between them. */
export function setOf(names: string): ReadonlySet<string> {
  return new Set(names.split(' '));
}
