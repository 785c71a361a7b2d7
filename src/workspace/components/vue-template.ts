import type { DirectiveNode, ElementNode, ExpressionNode, TemplateChildNode } from '@vue/compiler-core';
import { RESERVED_WORDS, VUE_TEMPLATE_GLOBALS } from '../../knowledge/components.js';
import { type CodeWriter, type Expression, type Span, type Use, useOfAttribute } from './code-writer.js';
import { GLUE } from './glue.js';
import { parseScript, vueSyntax } from './vue-parser.js';

const USE_BY_DIRECTIVE: Readonly<Record<string, Use>> = { show: 'test', text: 'show', html: 'show' };
/** They enclose their element, or its children. */
const SCOPE_DIRECTIVES = new Set(['if', 'else-if', 'for', 'slot']);
/** A handler of this kind is a function. Any other is code to run. */
const FUNCTION_VALUE = /^(?:Identifier|(?:Optional)?MemberExpression|(?:Arrow)?FunctionExpression|TS\w+Expression)$/;

/** Writes the expressions of a Vue template as code. */
export class VueTemplate {
  /** The variables that it has mentioned. */
  readonly names = new Set<string>();
  private readonly writer: CodeWriter;
  private readonly syntax = vueSyntax();

  constructor(writer: CodeWriter) {
    this.writer = writer;
  }

  write(nodes: readonly TemplateChildNode[]): void {
    const { NodeTypes } = this.syntax;
    for (const node of nodes) {
      if (node.type === NodeTypes.ELEMENT) this.conditional(node);
      if (node.type === NodeTypes.INTERPOLATION) this.use('show', node.content);
      if (node.type === NodeTypes.COMMENT) this.writer.comment(spanOf(node));
    }
  }

  private conditional(element: ElementNode): void {
    const test = (this.directive(element, 'if') ?? this.directive(element, 'else-if'))?.exp;
    if (test) this.writer.block(['if (', this.expression(test), ')'], () => this.repeated(element));
    else this.repeated(element);
  }

  private repeated(element: ElementNode): void {
    const loop = this.directive(element, 'for')?.forParseResult;
    if (!loop) return this.element(element);
    const list = this.expression(loop.source);
    // The list is read outside the block, where an item may have the same name.
    this.writer.block([`for (const $$item of [${GLUE.itemOf}(`, list, ')])'], () => {
      if (loop.value) this.writer.line('let ', this.code(loop.value), ' = $$item;');
      for (const key of [loop.key, loop.index]) {
        if (key) this.writer.line('let ', this.code(key), ` = ${GLUE.unknown};`);
      }
      this.element(element);
    });
  }

  private element(element: ElementNode): void {
    for (const directive of this.directivesOf(element)) {
      if (!SCOPE_DIRECTIVES.has(directive.name)) this.binding(element, directive);
      if (directive.arg && !this.syntax.isStaticExp(directive.arg)) this.use('pass', directive.arg);
    }
    const parameters = this.directive(element, 'slot')?.exp;
    if (!parameters) return this.write(element.children);
    this.writer.block(['void function (', this.code(parameters), ')'], () => this.write(element.children));
    this.writer.line(';');
  }

  private binding(element: ElementNode, { name, arg, exp }: DirectiveNode): void {
    const attribute = arg && this.syntax.isStaticExp(arg) ? arg.content : undefined;
    if (name === 'on' && arg) return this.handler(exp);
    if (name !== 'bind') return this.use(USE_BY_DIRECTIVE[name] ?? 'pass', exp);
    if (attribute === undefined) return this.use('pass', exp);
    if (!exp) return this.sameNameBinding(attribute);
    const isHtml = element.tagType === this.syntax.ElementTypes.ELEMENT && !element.tag.includes('-');
    this.use(isHtml ? useOfAttribute(attribute) : 'pass', exp);
  }

  /** `:on-save` is short for `:on-save="onSave"`. */
  private sameNameBinding(attribute: string): void {
    const name = attribute.replace(/-(\w)/g, (_, initial: string) => initial.toUpperCase());
    if (!this.isVariable(name)) return;
    this.writer.use('pass', name);
    this.mention(name);
  }

  private handler(handler: ExpressionNode | undefined): void {
    if (!handler?.loc.source.trim()) return;
    const kind = treeOf(handler)?.type ?? 'Identifier';
    if (FUNCTION_VALUE.test(kind)) return this.use('listen', handler);
    const [before, after] = kind === 'Program' ? ['{ ', ' }'] : [`${GLUE.settle}((`, '))'];
    this.writer.line(`${GLUE.listen}($event => ${before}`, this.expression(handler), `${after});`);
  }

  private use(use: Use, node: ExpressionNode | undefined): void {
    if (node?.loc.source.trim()) this.writer.use(use, this.expression(node));
  }

  private expression(node: ExpressionNode): Expression {
    const tree = treeOf(node);
    if (tree) this.syntax.walkIdentifiers(tree, ({ name }) => this.mention(name));
    else if (node.type === this.syntax.NodeTypes.SIMPLE_EXPRESSION) this.mention(node.content.trim());
    return this.code(node);
  }

  private mention(name: string): void {
    if (this.isVariable(name) && !VUE_TEMPLATE_GLOBALS.has(name)) this.names.add(name);
  }

  private isVariable(name: string): boolean {
    return name !== '' && this.syntax.isSimpleIdentifier(name) && !RESERVED_WORDS.has(name);
  }

  /** Text with entities such as `&amp;` is no code as it stands. */
  private code(node: ExpressionNode): Expression {
    const content = node.type === this.syntax.NodeTypes.SIMPLE_EXPRESSION ? node.content : node.loc.source;
    return content === node.loc.source ? spanOf(node) : content;
  }

  private directive(element: ElementNode, name: string): DirectiveNode | undefined {
    return this.directivesOf(element).find(directive => directive.name === name);
  }

  private directivesOf({ props }: ElementNode): DirectiveNode[] {
    return props.filter((prop): prop is DirectiveNode => prop.type === this.syntax.NodeTypes.DIRECTIVE);
  }
}

/** A lone name has none. What is no expression may be statements. */
function treeOf({ ast, loc }: ExpressionNode): Exclude<ExpressionNode['ast'], false> {
  return ast === false ? parseScript(loc.source) : ast;
}

function spanOf({ loc }: TemplateChildNode | ExpressionNode): Span {
  return { start: loc.start.offset, end: loc.end.offset };
}
