import type { SFCBlock, SFCDescriptor, SFCParseResult, SFCScriptBlock } from '@vue/compiler-sfc';
import { VUE_REF_MAKERS } from '../../knowledge/components.js';
import { type Code, CodeWriter, type Patch, type Span, Unreadable } from './code-writer.js';
import { GLUE } from './glue.js';
import { namesDeclaredBy } from './script-names.js';
import { wordsIn, writeUnread } from './unread-template.js';
import { parseScript, type Program, vueParser, vueSyntax } from './vue-parser.js';
import { VueTemplate } from './vue-template.js';

type Statement = Program['body'][number];

interface Script {
  readonly span: Span;
  readonly statements: readonly Statement[];
}

export function readVue(text: string): Code {
  const descriptor = parse(text);
  const writer = new CodeWriter(text);
  const plain = scriptOf(descriptor.script);
  const setup = scriptOf(descriptor.scriptSetup);
  const naming = plain ? glueNamingOptions(text, plain) : [];
  if (plain) writer.script(plain.span, descriptor.script?.lang, naming);
  if (setup) writer.script(setup.span, descriptor.scriptSetup?.lang);
  for (const comment of commentsBetweenBlocks(text, descriptor)) writer.comment(comment);

  const statements = [plain, setup].flatMap(script => script?.statements ?? []);
  // Only `<script setup>` lets a template see what the scripts declare.
  const declared = namesDeclaredBy(setup ? statements : []);
  // A template in another file may use all that this one has.
  const words = wordsIn(descriptor.template?.src ? text : (descriptor.template?.content ?? ''));
  const refs = statements.flatMap(refsDeclaredBy).filter(name => declared.has(name) && words.has(name));
  const template = new VueTemplate(writer);
  const unreadTemplate = unreadTemplateOf(descriptor);
  writer.line(`const $$refs = { ${refs.join(', ')} };`);
  writer.block(['function $$template()'], () => {
    for (const name of refs) writer.line(`const ${name} = ${GLUE.refValue}($$refs.${name});`);
    if (unreadTemplate) writeUnread(writer, words, declared);
    else template.write(descriptor.template?.ast?.children ?? []);
    for (const expression of descriptor.cssVars) writer.use('pass', expression);

    // Beside `<script setup>` alone, other names are properties or automatic imports.
    if (setup && naming.length === 0) return;
    const members = [...template.names].filter(name => !declared.has(name));
    const instance = naming.length > 0 ? `${GLUE.instanceOf}(${GLUE.options})` : GLUE.unknown;
    writer.line(`var { ${members.join(', ')} } = ${instance};`);
  });
  return { ...writer.finish(), unreadTemplate };
}

/** The parser of Vue 3 throws a TypeError for `v-bind.sync="object"`. */
const VUE_2_OBJECT_SYNC = /(?<=\sv-bind)\.sync(?==)/g;

function parse(text: string): SFCDescriptor {
  const readable = text.replace(VUE_2_OBJECT_SYNC, modifier => ' '.repeat(modifier.length));
  const { descriptor, errors } = vueParser().parse(readable, {
    sourceMap: false,
    templateParseOptions: { comments: true },
  });
  const error = errors.filter(hasPlace).find(each => !mayBeVue2(each));
  if (error) throw Unreadable.bySyntax(error.message, error.loc.start.line);
  return descriptor;
}

type ParseError = SFCParseResult['errors'][number];

/** The others say that a block is missing, which leaves nothing unread. */
function hasPlace(error: ParseError): error is ParseError & { loc: SFCBlock['loc'] } {
  return 'loc' in error && error.loc !== undefined;
}

/**
 * Vue 2 took any statement for a handler, and an attribute that is given twice. An expression that is wrong in both is
 * for the compiler to find.
 */
function mayBeVue2(error: ParseError): boolean {
  const { X_INVALID_EXPRESSION, DUPLICATE_ATTRIBUTE } = vueSyntax().ErrorCodes;
  const wasAllowed = 'code' in error && (error.code === X_INVALID_EXPRESSION || error.code === DUPLICATE_ATTRIBUTE);
  return wasAllowed || error.message.startsWith('<template functional>');
}

function unreadTemplateOf({ template }: SFCDescriptor): string | undefined {
  if (template?.src) return 'another file';
  return template?.lang === 'html' ? undefined : template?.lang;
}

/** The parser keeps none of these. */
function commentsBetweenBlocks(text: string, descriptor: SFCDescriptor): Span[] {
  const { template, script, scriptSetup, styles, customBlocks } = descriptor;
  const blocks = [template, script, scriptSetup, ...styles, ...customBlocks].flatMap(block => block?.loc ?? []);
  const inOrder = blocks.toSorted((left, right) => left.start.offset - right.start.offset);
  return [0, ...inOrder.map(({ end }) => end.offset)].flatMap((from, index) => {
    const comments = text.slice(from, inOrder[index]?.start.offset).matchAll(/<!--[^]*?-->/g);
    return Array.from(comments, found => ({ start: from + found.index, end: from + found.index + found[0].length }));
  });
}

/** What is wrong with a script is for the compiler to say. */
function scriptOf(block: SFCScriptBlock | null): Script | undefined {
  if (!block || block.src) return undefined;
  const span = { start: block.loc.start.offset, end: block.loc.end.offset };
  return { span, statements: parseScript(block.content, block.lang)?.body ?? [] };
}

const EXPORT_DEFAULT = 'export default';
/** There is room for a parenthesis here, and what follows still starts a statement of its own. */
const SPARE_CHARACTER = /^(?:[;\s]\s*[\r\n]|[;\s]?\s*<\/script)/;

/** Gives the default export a name, by which the template reaches it. Bare options get a type for `this` too. */
function glueNamingOptions(text: string, { span, statements }: Script): Patch[] {
  const exported = statements.find(statement => statement.type === 'ExportDefaultDeclaration');
  if (!exported || exported.declaration.type.endsWith('Declaration')) return [];
  const start = span.start + (exported.start ?? 0);
  if (!text.startsWith(EXPORT_DEFAULT, start)) return [];
  const named = (code: string): Patch => ({ start, code: `var ${GLUE.options}=${code}`.padEnd(EXPORT_DEFAULT.length) });
  const { type, end, extra } = exported.declaration;
  const after = span.start + (end ?? 0);
  const isBare = type === 'ObjectExpression' && !extra?.parenthesized;
  if (!isBare || !SPARE_CHARACTER.test(text.slice(after))) return [named('')];
  return [named(`${GLUE.define}(`), { start: after, code: ')' }];
}

function refsDeclaredBy(statement: Statement): string[] {
  if (statement.type !== 'VariableDeclaration') return [];
  return statement.declarations.flatMap(({ id, init }) => {
    const callee = init?.type === 'CallExpression' ? init.callee : undefined;
    const makesRef = callee?.type === 'Identifier' && VUE_REF_MAKERS.has(callee.name);
    return makesRef && id.type === 'Identifier' ? [id.name] : [];
  });
}
