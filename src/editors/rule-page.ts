/** A link to a rule's explanation, in the manual that is shipped beside `dist`. */
export function rulePageOf(id: string): string {
  return new URL(`../docs/rules.md#${id}`, import.meta.url).href;
}
