import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Signature } from 'typescript/sync';
import { callbacksSlottedBy, slotFillersIn } from '../../analysis/callbacks/slot-fillers.js';
import { slotSignaturesOf } from '../../analysis/callbacks/slots.js';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { keyOf, referencesIn } from '../../analysis/references/references.js';
import { calleeOf } from '../../analysis/syntax/expressions.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { declarationOfSignature } from '../../analysis/types/symbols.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { INDIRECT_CALLS } from '../../knowledge/built-ins.js';
import { groupByProject } from '../../rules/engine/analyse.js';
import { addTo } from '../../support/collections.js';
import { isDeclarationPath } from '../../support/paths.js';

/** How the workspace uses one of its function types. */
export interface SlotUses {
  /** Calls of a value of that type. */
  readonly calls: readonly ts.Node[];
  /** Values of that type that are put into some slot. */
  readonly passed: readonly ts.Node[];
  /** Values that are put into a slot of that type. */
  readonly received: readonly ts.Node[];
}

/** Nodes by the key of a function type's declaration. */
type NodesByType = Map<string, ts.Node[]>;
type SlotIndex = Readonly<Record<keyof SlotUses, NodesByType>>;

/** Going by types finds a callback in whatever field, list or variable it has been kept. */
export function slotUsesOf(codebase: Codebase, declaration: ts.SignatureDeclaration): SlotUses {
  const { calls, passed, received } = codebase.once(indexSlots);
  const key = keyOf(declaration);
  return { calls: calls.get(key) ?? [], passed: passed.get(key) ?? [], received: received.get(key) ?? [] };
}

export function declarationsOfSignatures(facts: Facts, signatures: readonly Signature[]): ts.SignatureDeclaration[] {
  return signatures.flatMap(signature => declarationOfSignature(facts, signature) ?? []);
}

function indexSlots(codebase: Codebase): SlotIndex {
  const index: SlotIndex = { calls: new Map(), passed: new Map(), received: new Map() };
  const sources = referencesIn(codebase).files.filter(file => !isDeclarationPath(file));
  for (const [project, names] of groupByProject(codebase, sources)) {
    const facts = codebase.factsOf(project);
    const files = names.flatMap(name => codebase.sourceFile(name) ?? []);
    indexFiles(index, facts, files);
  }
  return index;
}

function indexFiles(index: SlotIndex, facts: Facts, files: readonly ts.SourceFile[]): void {
  const calls = files.flatMap(file => nodesIn(file, SyntaxKind.CallExpression));
  const values = facts.questions.map(files.flatMap(slotFillersIn), filler => callbacksSlottedBy(facts, filler)).flat();
  const references = values.filter(value => !isFunction(value));
  const signaturesAt = (node: ts.Node): readonly Signature[] => signaturesOf(facts, facts.typeOf(node));
  const isCallable = (value: ts.Node): boolean => isFunction(value) || signaturesAt(value).length > 0;

  addByType(index.calls, facts, calls, call => signaturesAt(directCalleeOf(call)));
  addByType(index.passed, facts, references, signaturesAt);
  addByType(index.received, facts, values, value => (isCallable(value) ? slotSignaturesOf(facts, value) : []));
}

function addByType(
  into: NodesByType,
  facts: Facts,
  nodes: readonly ts.Node[],
  signaturesAt: (node: ts.Node) => readonly Signature[],
): void {
  const declared = facts.questions.map(nodes, node => declarationsOfSignatures(facts, signaturesAt(node)));
  for (const [position, node] of nodes.entries()) {
    const others = (declared[position] ?? []).filter(declaration => declaration !== node);
    for (const declaration of others) addTo(into, keyOf(declaration), node);
  }
}

/** The `f` of `f()` and of `f.call(…)`. */
function directCalleeOf(call: ts.Node): ts.Node {
  const callee = calleeOf(call) ?? call;
  const isIndirect = ts.isPropertyAccessExpression(callee) && INDIRECT_CALLS.has(callee.name.text);
  return isIndirect ? callee.expression : callee;
}
