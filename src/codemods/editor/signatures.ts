import * as ts from 'typescript/ast';
import { TypeFormatFlags, type Type } from 'typescript/sync';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import type { Facts } from '../../analysis/facts.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { PROMISE_TYPE_NAMES } from '../../knowledge/writing.js';
import { type Edit, LAYERS, type Part, rankOf, replace, replaceRange, sourceOf, wrap } from './edit.js';
import { appendTo } from './lists.js';

export function addAsyncModifier(fn: FunctionNode): Edit {
  if (ts.isMethodDeclaration(fn)) return wrap(fn.name, 'async ');
  if (ts.isFunctionDeclaration(fn)) return addAsyncToDeclaration(fn);
  // The modifier is part of the function, so it goes inside every other edit of it.
  return { ...wrap(fn, 'async '), rank: rankOf(fn, LAYERS.replacement + 1) };
}

function addAsyncToDeclaration(fn: ts.FunctionDeclaration): Edit {
  const file = fn.getSourceFile();
  const lastWritten = fn.modifiers?.findLast(modifier => !(modifier.flags & ts.NodeFlags.Reparsed));
  const keyword = lastWritten ? ts.skipTrivia(file.text, lastWritten.end) : fn.getStart();
  return replaceRange(file, keyword, keyword + 'function'.length, ['async function']);
}

/** Turns a written return type, in code or in JSDoc, from `T` into `Promise<T>`. */
export function promiseReturnType(facts: Facts, { type }: ts.SignatureDeclaration): Edit[] {
  if (!type || isPlainPromise(type)) return [];
  const members = ts.isUnionTypeNode(type) ? [...type.types] : [type];
  if (members.some(promisedBy)) {
    const values = new Set(members.map(member => (promisedBy(member) ?? member).getText()));
    return [replace(type, [`Promise<${[...values].join(' | ')}>`])];
  }
  if (includesPromise(facts, facts.typeOf(type))) return [wrap(type, 'Promise<Awaited<', '>>')];
  return [wrap(type, 'Promise<', '>')];
}

function isPlainPromise(type: ts.TypeNode): boolean {
  return promisedBy(type) !== undefined && type.getText().startsWith('Promise<');
}

function promisedBy(type: ts.TypeNode): ts.TypeNode | undefined {
  if (!ts.isTypeReferenceNode(type)) return undefined;
  return PROMISE_TYPE_NAMES.has(type.typeName.getText()) ? type.typeArguments?.[0] : undefined;
}

/** Adds a last parameter, and the parentheses that `x => …` then needs. */
export function addParameter(fn: FunctionNode, parameter: string): Edit {
  const bare = fn.parameters.find(isBareParameter);
  if (bare) return replace(bare, ['(', sourceOf(bare), `, ${parameter})`]);
  return appendTo(fn, fn.parameters, [parameter]);
}

/** The `x` of `x => …`. */
export function isBareParameter({ parent, end }: ts.ParameterDeclaration): boolean {
  return ts.isArrowFunction(parent) && end === parent.equalsGreaterThanToken.pos;
}

const ANNOTATION_FORMAT: TypeFormatFlags =
  TypeFormatFlags.NoTruncation |
  TypeFormatFlags.UseFullyQualifiedType |
  TypeFormatFlags.UseSingleQuotesForStringLiteralType;
const LONGEST_ANNOTATION = 100;
/** The text of a type that says nothing, or that names a module by its path. */
const UNFIT_ANNOTATION = /\bimport\(|\bany\b|\bnever\b|"/;

/** `: T` for a new variable, if this is TypeScript and the type has a short name there. Else inference takes over. */
export function annotationFor(facts: Facts, type: Type, near: ts.Node): Part {
  if (isJavaScript(near)) return '';
  const text = facts.checker.typeToString(type, near, ANNOTATION_FORMAT);
  if (text.length > LONGEST_ANNOTATION || UNFIT_ANNOTATION.test(text)) return '';
  return `: ${text}`;
}
