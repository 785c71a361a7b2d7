import { isRecord } from '../../support/json.js';

// Vue and Svelte parse scripts with different parsers, whose trees agree in all that is read here.

type Tree = Record<string, unknown>;

/** Every identifier in a tree. */
export function namesIn(tree: unknown, found = new Set<string>()): Set<string> {
  if (typeof tree !== 'object' || tree === null) return found;
  if (isRecord(tree) && tree.type === 'Identifier') found.add(String(tree.name));
  for (const child of Object.values(tree)) namesIn(child, found);
  return found;
}

/** The names that the statements of a script declare. */
export function namesDeclaredBy(statements: readonly unknown[]): Set<string> {
  return new Set(statements.flatMap(boundBy));
}

/** The parts of a declaration or a pattern that hold what it binds. */
const BINDING_PARTS = 'declaration declarations specifiers local id properties elements value argument left'.split(' ');
const BINDING_TYPE = /Declaration$|Declarator$|^Import|Pattern$|Property$|^RestElement$/;

/** The names that a declaration or a pattern binds. */
export function boundBy(node: unknown): string[] {
  if (Array.isArray(node)) return node.flatMap(boundBy);
  if (!isRecord(node)) return [];
  if (node.type === 'Identifier') return [String(node.name)];
  return binds(node) ? BINDING_PARTS.flatMap(part => boundBy(node[part])) : [];
}

function binds({ type }: Tree): boolean {
  return BINDING_TYPE.test(String(type)) && type !== 'ExportDefaultDeclaration';
}
