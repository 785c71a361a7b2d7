import * as ts from 'typescript/ast';
import { TypeFormatFlags, type Type } from 'typescript/sync';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import type { Facts } from '../../analysis/facts.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { type Edit, joinParts, type Part, replace, replaceRange, sourceOf, wrap } from './edit.js';
import { appendTo } from './lists.js';

export function addAsyncModifier(fn: FunctionNode): Edit {
  if (ts.isMethodDeclaration(fn)) return wrap(fn.name, 'async ');
  if (!ts.isFunctionDeclaration(fn)) return { ...wrap(fn, 'async '), rank: replace(fn, []).rank + 1 };
  const file = fn.getSourceFile();
  const written = fn.modifiers?.findLast(modifier => !(modifier.flags & ts.NodeFlags.Reparsed));
  const keyword = written ? ts.skipTrivia(file.text, written.end) : fn.getStart();
  return replaceRange(file, keyword, keyword + 'function'.length, ['async function']);
}

function promisedBy(type: ts.TypeNode): ts.TypeNode | undefined {
  return ts.isTypeReferenceNode(type) && /^Promise(?:Like)?$/.test(type.typeName.getText())
    ? type.typeArguments?.[0]
    : undefined;
}

/** Turns a written return type, in code or in JSDoc, from `T` into `Promise<T>`. */
export function promiseReturnType(facts: Facts, { type }: ts.SignatureDeclaration): Edit[] {
  if (!type || (promisedBy(type) && type.getText().startsWith('Promise<'))) return [];
  const members = ts.isUnionTypeNode(type) ? [...type.types] : [type];
  if (members.some(promisedBy)) {
    const values = new Map(members.map(member => promisedBy(member) ?? member).map(value => [value.getText(), value]));
    return [
      replace(type, [
        'Promise<',
        ...joinParts(
          [...values.keys()].map(text => [text]),
          ' | ',
        ),
        '>',
      ]),
    ];
  }
  return [
    includesPromise(facts, facts.typeOf(type)) ? wrap(type, 'Promise<Awaited<', '>>') : wrap(type, 'Promise<', '>'),
  ];
}

/** Adds a last parameter, and the parentheses that `x => …` then needs. */
export function addParameter(fn: FunctionNode, parameter: string): Edit {
  const [only] = fn.parameters;
  const isUnwrapped = only !== undefined && ts.isArrowFunction(fn) && only.end === fn.equalsGreaterThanToken.pos;
  return isUnwrapped
    ? replace(only, ['(', sourceOf(only), `, ${parameter})`])
    : appendTo(fn, fn.parameters, [parameter]);
}

/** `: T` for a new variable, if this is TypeScript and the type has a short name there. Without it, inference takes over. */
export function annotationFor(facts: Facts, type: Type, near: ts.Node): Part {
  if (isJavaScript(near)) return '';
  const text = facts.checker.typeToString(
    type,
    near,
    TypeFormatFlags.NoTruncation |
      TypeFormatFlags.UseFullyQualifiedType |
      TypeFormatFlags.UseSingleQuotesForStringLiteralType,
  );
  return text.length > 100 || /\bimport\(|\bany\b|\bnever\b|"/.test(text) ? '' : `: ${text}`;
}
