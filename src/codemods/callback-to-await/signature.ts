import * as ts from 'typescript/ast';
import { givesValue } from '../../analysis/callbacks/calling-back.js';
import { answersAmong, type Endings } from '../../analysis/callbacks/endings.js';
import type { Facts } from '../../analysis/facts.js';
import { isMember } from '../../analysis/references/references.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { ancestorsOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { parameterTypesOf, signaturesOf } from '../../analysis/types/types.js';
import { type Edit, replace, replaceRange } from '../editor/edit.js';
import { addAsyncModifier, annotationFor, isBareParameter } from '../editor/signatures.js';
import { Refusal } from '../plan/refusal.js';

/** Makes a function async, takes its callback away, and declares the callback's value as its result. */
export function signatureEdits(
  facts: Facts,
  fn: FunctionNode,
  callback: ts.ParameterDeclaration,
  endings: Endings,
): Edit[] {
  const result = isJavaScript(fn) ? undefined : resultTypeOf(facts, fn, callback, endings);
  const annotation = result === undefined ? '' : `: Promise<${result}>`;
  return [addAsyncModifier(fn), parameterEdit(fn, callback, annotation), ...docEdits(fn, callback)];
}

/** Replaces all from the end of the last parameter that stays to the end of the return type. */
function parameterEdit(fn: FunctionNode, callback: ts.ParameterDeclaration, annotation: string): Edit {
  if (isBareParameter(callback)) return replace(callback, ['()']);
  const file = fn.getSourceFile();
  const { text } = file;
  const closer = ts.skipTrivia(text, fn.parameters.end);
  const previous = fn.parameters.at(-2);
  const start = previous?.end ?? fn.parameters.pos;
  const around = text.slice(start, callback.getStart()) + text.slice(callback.end, closer);
  if (around.includes('/')) throw new Refusal(callback, 'a comment beside the callback parameter would lose its place');
  const tail = previous ? text.slice(callback.end, closer) : '';
  const end = fn.type && !isJavaScript(fn) ? fn.type.end : closer + 1;
  const releases =
    callback.type && ts.isTypeReferenceNode(callback.type) ? callback.type.typeName.getText() : undefined;
  return { ...replaceRange(file, start, end, [tail, ')', annotation]), releases };
}

/** Nothing if the type has no short name, and is left to inference. */
function resultTypeOf(
  facts: Facts,
  fn: FunctionNode,
  callback: ts.ParameterDeclaration,
  endings: Endings,
): string | undefined {
  if (!givesValue(facts.codebase, { kind: 'project', fn }))
    return declaredValueOf(facts, callback) ? undefined : 'void';
  const declared = declaredValueOf(facts, callback);
  const maySucceedEmpty = answersAmong(endings).some(({ error, value }) => !error && !value);
  return declared && maySucceedEmpty ? `${declared} | undefined` : declared;
}

/** The callback's value is optional for the sake of failures, so `undefined` is left out. */
function declaredValueOf(facts: Facts, callback: ts.ParameterDeclaration): string | undefined {
  const { type } = callback;
  const text =
    type && ts.isFunctionTypeNode(type) ? type.parameters[1]?.type?.getText() : inferredValueOf(facts, callback);
  return text?.replace(/ \| undefined$/, '');
}

function inferredValueOf(facts: Facts, callback: ts.ParameterDeclaration): string | undefined {
  const [signature] = signaturesOf(facts, facts.typeOf(callback));
  const value = signature && parameterTypesOf(facts, signature)[1];
  return (value && String(annotationFor(facts, value, callback)).slice(': '.length)) || undefined;
}

/** Removes the `@param` of the callback, and a `@returns {void}`, from the function's doc comment. */
function docEdits(fn: FunctionNode, callback: ts.ParameterDeclaration): Edit[] {
  const file = fn.getSourceFile();
  const owner = [fn, ...ancestorsOf(fn)].find(node => ts.isStatement(node) || isMember(node)) ?? fn;
  const name = callback.name.getText().replaceAll('$', '\\$');
  const tag = String.raw`@param\s+(?:\{.*\}\s+)?\[?${name}\b|@returns?\s+\{(?:void|undefined)\}`;
  const restOfTag = String.raw`(?:(?!\*/).)*(?:\r?\n[ \t]*\*[ \t]+[^@\s](?:(?!\*/).)*)*`;
  const lines = new RegExp(String.raw`(?:\r?\n[ \t]*\*)?[ \t]*(?:${tag})${restOfTag}`, 'g');
  return [...file.text.slice(owner.pos, owner.getStart()).matchAll(lines)].map(({ 0: found, index }) =>
    replaceRange(file, owner.pos + index, owner.pos + index + found.length, []),
  );
}
