import type { AST } from 'svelte/compiler';
import { type CodeWriter, type Span, type Use, useOfAttribute } from './code-writer.js';
import { GLUE } from './glue.js';

type Node = AST.Fragment['nodes'][number];
type Attribute = AST.ElementLike['attributes'][number];

/** The parser gives every node its offsets, though the types of script nodes do not say so. */
export function spanOf(node: object): Span {
  const { start, end } = node as Span;
  return { start, end };
}

const HTML_ELEMENT = /^(?:RegularElement|TitleElement|Svelte(?:Element|Window|Document|Body))$/;

/** Writes the expressions of Svelte's markup as code. */
export class SvelteTemplate {
  private readonly writer: CodeWriter;

  constructor(writer: CodeWriter) {
    this.writer = writer;
  }

  write(fragment: AST.Fragment | null | undefined): void {
    for (const node of fragment?.nodes ?? []) this.node(node);
  }

  private node(node: Node): void {
    switch (node.type) {
      case 'Text':
      case 'DebugTag':
        return;
      case 'Comment':
        return this.writer.comment(node);
      case 'ExpressionTag':
      case 'HtmlTag':
        return this.use('show', node.expression);
      case 'RenderTag':
      case 'AttachTag':
        return this.use('pass', node.expression);
      case 'ConstTag':
      case 'DeclarationTag':
        return this.declaration(node.declaration.declarations);
      case 'IfBlock':
        this.writer.block(['if (', spanOf(node.test), ')'], () => this.write(node.consequent));
        return this.writer.block(['else'], () => this.write(node.alternate));
      case 'EachBlock':
        return this.each(node);
      case 'AwaitBlock':
        return this.awaited(node);
      case 'KeyBlock':
        this.use('pass', node.expression);
        return this.scope(node.fragment);
      case 'SnippetBlock':
        return this.snippet(node);
      default:
        return this.element(node);
    }
  }

  private declaration(declarators: readonly object[]): void {
    for (const declarator of declarators) this.writer.line('let ', spanOf(declarator), ';');
  }

  private each({ expression, context, index, key, body, fallback }: AST.EachBlock): void {
    // The list is read outside the block, where an item may have the same name.
    this.writer.block([`for (const $$item of [${GLUE.itemOf}(`, spanOf(expression), ')])'], () => {
      this.bind(context, '$$item');
      if (index) this.writer.line(`let ${index} = 0;`);
      this.use('pass', key);
      this.scope(body);
    });
    this.scope(fallback);
  }

  private awaited(block: AST.AwaitBlock): void {
    this.scope(block.pending);
    this.writer.block([`for (const $$value of [${GLUE.settle}(`, spanOf(block.expression), ')])'], () => {
      this.bind(block.value, '$$value');
      this.scope(block.then);
    });
    this.writer.block([], () => {
      this.bind(block.error, GLUE.unknown);
      this.scope(block.catch);
    });
  }

  private snippet({ expression, parameters, body }: AST.SnippetBlock): void {
    const list = parameters.flatMap(parameter => [spanOf(parameter), ', ']).slice(0, -1);
    this.writer.block([`function ${expression.name}(`, ...list, ')'], () => this.write(body));
  }

  private element(element: AST.ElementLike): void {
    if (element.type === 'SvelteComponent') this.use('pass', element.expression);
    if (element.type === 'SvelteElement' && element.tag.type !== 'Literal') this.use('show', element.tag);
    const isHtml = HTML_ELEMENT.test(element.type) && !element.name.includes('-');
    this.writer.block([], () => {
      for (const attribute of element.attributes) this.attribute(attribute, isHtml);
      this.write(element.fragment);
    });
  }

  private attribute(attribute: Attribute, isHtml: boolean): void {
    switch (attribute.type) {
      case 'Attribute':
        return this.value(isHtml ? useOfAttribute(attribute.name) : 'pass', attribute.value);
      case 'StyleDirective':
        return this.value('show', attribute.value);
      case 'OnDirective':
        return this.use('listen', attribute.expression);
      case 'ClassDirective':
        return this.use('test', attribute.expression);
      case 'LetDirective':
        return this.bind(attribute.expression ?? this.nameOf(attribute), GLUE.unknown);
      case 'UseDirective':
      case 'TransitionDirective':
      case 'AnimateDirective':
        this.use('pass', this.nameOf(attribute));
        return this.use('pass', attribute.expression);
      default:
        return this.use('pass', attribute.expression);
    }
  }

  /** A lone expression is taken as it is, in quotes or not. Among others it becomes text. */
  private value(use: Use, value: AST.Attribute['value']): void {
    if (value === true) return;
    const parts = [value].flat();
    for (const part of parts) {
      if (part.type === 'ExpressionTag') this.use(parts.length === 1 ? use : 'show', part.expression);
    }
  }

  /** The `fade` of `in:fade`. */
  private nameOf({ start, name }: { readonly start: number; readonly name: string }): Span {
    const nameStart = this.writer.text.indexOf(':', start) + 1;
    return { start: nameStart, end: nameStart + name.length };
  }

  private bind(pattern: object | null, value: string): void {
    if (pattern) this.writer.line('let ', spanOf(pattern), ` = ${value};`);
  }

  private scope(fragment: AST.Fragment | null | undefined): void {
    if (fragment) this.writer.block([], () => this.write(fragment));
  }

  private use(use: Use, expression: object | null | undefined): void {
    if (expression) this.writer.use(use, spanOf(expression));
  }
}
