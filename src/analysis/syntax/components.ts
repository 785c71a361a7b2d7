import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { COMPILER_MACRO } from '../../knowledge/components.js';
import { componentOf } from '../../workspace/compiler/component-files.js';
import { isInFile, positionInCode, positionInFile } from '../../workspace/components/component.js';
import { GLUE } from '../../workspace/components/glue.js';
import { calleeNameOf, declaredNameOf, hostCallOf, withWrappers } from './expressions.js';
import { containerOf, ownAncestorsOf, ownNodesIn } from './tree.js';

// The tree of a component is that of a module made from it: see `workspace/components`.

export { componentOf };

export function isInComponent(node: ts.Node): boolean {
  return componentOf(node.getSourceFile()) !== undefined;
}

/** The text that the user has, which a component's tree does not hold. */
export function writtenTextOf(file: ts.SourceFile): string {
  return componentOf(file)?.text ?? file.text;
}

/** Where a position of a tree is in that text. */
export function writtenPositionOf(file: ts.SourceFile, position: number): number {
  const component = componentOf(file);
  return component ? positionInFile(component, position) : position;
}

export function treePositionOf(file: ts.SourceFile, writtenPosition: number): number {
  const component = componentOf(file);
  return component ? positionInCode(component, writtenPosition) : writtenPosition;
}

/** Whether a range of a tree stands in that text, and so can be edited. */
export function isWrittenRange(file: ts.SourceFile, pos: number, end: number): boolean {
  const component = componentOf(file);
  return !component || isInFile(component, pos, end);
}

/** Whether a node only stands for what a template does. */
export function isGlue(node: ts.Node): boolean {
  if (!isInComponent(node) || ts.isSourceFile(node)) return false;
  return !isWrittenRange(node.getSourceFile(), node.getStart(), node.getStart() + 1);
}

/** Whether a template itself evaluates a node, as against a function that is written in it. */
export function isRunByTemplate(node: ts.Node): boolean {
  return isGlue(containerOf(node));
}

export function isTemplateListener(call: ts.Node): boolean {
  return calleeNameOf(call) === GLUE.listen && isGlue(call);
}

/** Whether a value is all of an `{#await}` or of an inline handler, where a promise does as well as any other. */
export function isSettledByTemplate(value: ts.Node): boolean {
  const call = hostCallOf(value)?.call;
  return call !== undefined && calleeNameOf(call) === GLUE.settle && isGlue(call);
}

/**
 * Whether a node at the top level of a component may be awaited. The first `await` in a script changes how the
 * component must be used, and reactive code would lose track of what it reads.
 */
export function componentCanAwaitAt(node: ts.Node): boolean {
  const file = node.getSourceFile();
  const script = componentOf(file)?.scripts.find(({ start, end }) => start < node.end && node.end <= end);
  if (!script || ownAncestorsOf(node).some(isReactive)) return false;
  return ownNodesIn(file, SyntaxKind.AwaitExpression).some(({ end }) => script.start < end && end <= script.end);
}

function isReactive(node: ts.Node): boolean {
  if (ts.isLabeledStatement(node)) return node.label.text === '$';
  return ts.isCallExpression(node) && COMPILER_MACRO.test(calleeNameOf(node) ?? '');
}

/** The names that lead from a Vue component's options to a member: `methods` and `save`, or just `mounted`. */
export function optionPathOf(member: ts.Node): string[] | undefined {
  if (!isInComponent(member) || !ts.isObjectLiteralExpression(member.parent)) return undefined;
  const name = declaredNameOf(member) ?? '';
  const { parent: holder } = withWrappers(hostCallOf(member.parent)?.call ?? member.parent);
  if (ts.isVariableDeclaration(holder)) return declaredNameOf(holder) === GLUE.options ? [name] : undefined;
  const isGroup = ts.isPropertyAssignment(holder) && holder.initializer === member.parent;
  const above = isGroup ? optionPathOf(holder) : undefined;
  return above && [...above, name];
}
