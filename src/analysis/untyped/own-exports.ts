// In `exports.init = function () { … }`, `this` is the module's exports. The compiler gives it no type.

import * as ts from 'typescript/ast';
import { COMMONJS_EXPORTS_OBJECT } from '../../knowledge/frameworks.js';
import { asPlainAssignment, unwrap, withWrappers } from '../syntax/expressions.js';
import { thisContainerOf } from '../syntax/functions.js';
import { accessesOf } from '../syntax/scope.js';

/** A constructor is exported in the same way, and its `this` is the instance. */
const CONSTRUCTOR_NAME = /^[A-Z]/;

/** Each `this.load` in the other functions of a module, for its `exports.load = …`. */
export function usesThroughThis(declaration: ts.Node): ts.Node[] {
  const name = exportNameOf(declaration);
  if (name === undefined) return [];
  return accessesOf(declaration.getSourceFile(), name).filter(access => isExportsObject(unwrap(access.expression)));
}

function isExportsObject(node: ts.Node): boolean {
  if (node.kind !== ts.SyntaxKind.ThisKeyword) return false;
  const fn = thisContainerOf(node);
  const name = ts.isFunctionExpression(fn) ? exportNameOf(withWrappers(fn).parent) : undefined;
  return name !== undefined && !CONSTRUCTOR_NAME.test(name);
}

/** The `load` of `exports.load = …`. */
export function exportNameOf(node: ts.Node): string | undefined {
  const target = asPlainAssignment(node)?.left;
  if (!target || !ts.isPropertyAccessExpression(target)) return undefined;
  return ['exports', COMMONJS_EXPORTS_OBJECT].includes(target.expression.getText()) ? target.name.text : undefined;
}
