import { createRequire } from 'node:module';
import type * as Svelte from 'svelte/compiler';
import { SVELTE_RUNES } from '../../knowledge/components.js';
import { messageOf } from '../../support/errors.js';
import { type Code, CodeWriter, Unreadable } from './code-writer.js';
import { GLUE } from './glue.js';
import { boundBy, namesDeclaredBy, namesIn } from './script-names.js';
import { spanOf, SvelteTemplate } from './svelte-template.js';
import { wordsIn, writeUnread } from './unread-template.js';

type Statement = Svelte.AST.Script['content']['body'][number];

export function readSvelte(text: string): Code {
  const root = parse(text);
  const writer = new CodeWriter(text);
  const scripts = [root.module, root.instance].flatMap(script => script ?? []);
  for (const script of scripts) writer.script(spanOf(script.content), attributeOf(script, 'lang'));

  const statements = scripts.flatMap(script => script.content.body);
  const declared = namesDeclaredBy(statements);
  const unreadTemplate = unreadTemplateOf(root);
  writer.block(['function $$template()'], () => {
    if (unreadTemplate) writeUnread(writer, wordsIn(text), declared);
    else new SvelteTemplate(writer).write(root.fragment);
  });

  const implied = new Set(statements.flatMap(assignedReactivelyBy).filter(name => !declared.has(name)));
  for (const name of implied) {
    if (!name.startsWith('$')) writer.line(`var ${name} = ${GLUE.unknown};`);
  }
  const isStore = (name: string): boolean => declared.has(name) || implied.has(name);
  for (const name of namesIn([statements, root.fragment])) {
    const readsStore = name.startsWith('$') && !SVELTE_RUNES.has(name) && isStore(name.slice(1));
    if (readsStore) writer.line(`var ${name} = ${GLUE.storeValue}(${name.slice(1)});`);
  }
  return { ...writer.finish(), unreadTemplate };
}

/** A script is matched too, so that a style in one of its strings is left alone. */
const SCRIPT_OR_STYLE = /<!--[^]*?-->|<script[\s>][^]*?<\/script\s*>|(?<=^[ \t]*<style\b[^>]*>)[^<][^]*?(?=<\/style)/gm;

/** Styles may be in a language that only the project's preprocessor knows. */
function withoutStyles(text: string): string {
  return text.replace(SCRIPT_OR_STYLE, found => (found.startsWith('<') ? found : found.replace(/[^\r\n]/g, ' ')));
}

function parse(text: string): Svelte.AST.Root {
  // It is slow to load, and most projects do without it.
  const compiler = createRequire(import.meta.url)('svelte/compiler') as typeof Svelte;
  try {
    return compiler.parse(withoutStyles(text), { modern: true });
  } catch (error) {
    throw Unreadable.bySyntax(messageOf(error), (error as Partial<Svelte.CompileError>).start?.line ?? 1);
  }
}

function attributeOf({ attributes }: Svelte.AST.Script | Svelte.AST.RegularElement, name: string): string | undefined {
  const attribute = attributes.find(each => each.type === 'Attribute' && each.name === name);
  const [first] = attribute?.type === 'Attribute' && Array.isArray(attribute.value) ? attribute.value : [];
  return first?.type === 'Text' ? first.data : undefined;
}

/** A preprocessor makes the markup from a `<template>` that has a `lang` or a `src`. */
function unreadTemplateOf({ fragment }: Svelte.AST.Root): string | undefined {
  const template = fragment.nodes.find(node => node.type === 'RegularElement' && node.name === 'template');
  if (template?.type !== 'RegularElement') return undefined;
  if (attributeOf(template, 'src')) return 'another file';
  const language = attributeOf(template, 'lang');
  return language === 'html' ? undefined : language;
}

/** `$: total = …` declares its variable, if nothing else does. */
function assignedReactivelyBy(statement: Statement): string[] {
  if (statement.type !== 'LabeledStatement' || statement.body.type !== 'ExpressionStatement') return [];
  const { expression } = statement.body;
  return statement.label.name === '$' && expression.type === 'AssignmentExpression' ? boundBy(expression.left) : [];
}
