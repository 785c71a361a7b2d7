import { printableCode } from '../text.js';

/** Text that is already HTML. Anything else that goes into a template is escaped. */
export class Html {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Content = Html | string | number | false | undefined | null | readonly Content[];

function render(content: Content): string {
  if (content === false || content === undefined || content === null) return '';
  if (content instanceof Html) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  return printableCode(String(content)).replace(/[&<>"']/g, char => `&#${char.charCodeAt(0)};`);
}

/**
 * The tag of a template of HTML. Formatters lay out what is tagged `html`, and their white space would show in code
 * frames and break the hashes in the page's policy.
 */
export function markup(strings: TemplateStringsArray, ...contents: readonly Content[]): Html {
  return new Html(strings.map((text, index) => text + render(contents[index])).join(''));
}

/** A message, with what is in backticks as code. */
export function prose(text: string): Html {
  const parts = text.split('`').map((part, index) => (index % 2 === 1 ? markup`<code>${part}</code>` : part));
  return markup`${parts}`;
}
