import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { declaredNameOf, nameNodeOf } from '../../analysis/syntax/expressions.js';
import { enclosingFunctions, type InlineFunction, isFunction } from '../../analysis/syntax/functions.js';
import {
  bindingsOf,
  boundBy,
  declarationOf,
  identifiersOf,
  isVariableUse,
  usesOf,
} from '../../analysis/syntax/scope.js';
import { isVar, statementsOf } from '../../analysis/syntax/statements.js';
import { contains, ownNodesIn } from '../../analysis/syntax/tree.js';
import { type Edit, replace } from '../editor/edit.js';
import { Refusal } from '../plan/refusal.js';
import { type Obstacle, obstacleToInlining } from '../propagate/inlining.js';

/** A block into which the bodies of handlers move. Their variables keep their names wherever those are free. */
export class Scope {
  private readonly root: ts.Node;
  private readonly taken: Set<string>;

  constructor(root: ts.Node, taken: Iterable<string> = []) {
    this.root = root;
    this.taken = new Set(taken);
  }

  /** The block that holds a statement, or the one that it will get. */
  static around(place: ts.Node): Scope {
    const { parent } = place;
    if (isFunction(parent)) return new Scope(place, bindingsOf(parent).keys());
    if (!statementsOf(parent)) return new Scope(place);
    const block = ts.isCaseOrDefaultClause(parent) ? parent.parent : parent;
    const sharesNames = isFunction(block.parent) || ts.isCatchClause(block.parent);
    return new Scope(block, [...bindingsOf(block).keys(), ...(sharesNames ? bindingsOf(block.parent).keys() : [])]);
  }

  /** Takes in a declaration, and gives the edits that rename what it binds where that must be. */
  adopt(declaration: ts.Node): Edit[] {
    return boundBy(declaration).flatMap(variable => {
      const name = declaredNameOf(variable);
      if (name === undefined) return [];
      if (this.taken.has(name) || this.reachesOutFor(name)) return renamed(variable, this.fresh(name));
      this.taken.add(name);
      return [];
    });
  }

  /** A name for a new variable. */
  fresh(wanted: string): string {
    for (let number = 1; ; number++) {
      const name = number === 1 ? wanted : `${wanted}${number}`;
      if (this.taken.has(name) || mentionsIn(this.root, name).length > 0) continue;
      this.taken.add(name);
      return name;
    }
  }

  /** Whether the block uses a name from outside, which a declaration in it would hide. */
  private reachesOutFor(name: string): boolean {
    return mentionsIn(this.root, name).some(use => {
      if (!ts.isIdentifier(use) || !isVariableUse(use)) return false;
      const declaration = declarationOf(use);
      return !declaration || !contains(this.root, declaration);
    });
  }
}

function mentionsIn(root: ts.Node, name: string): ts.Node[] {
  return (
    identifiersOf(root.getSourceFile())
      .get(name)
      ?.filter(mention => contains(root, mention)) ?? []
  );
}

/** The edits are optional, since some mentions vanish with the handler. */
function renamed(variable: ts.Node, name: string): Edit[] {
  const mentions = [nameNodeOf(variable) ?? variable, ...usesOf(variable)];
  return mentions.map(mention => {
    const text = isAlsoKey(mention) ? `${mention.getText()}: ${name}` : name;
    return { ...replace(mention, [text]), isOptional: true };
  });
}

function isAlsoKey(mention: ts.Node): boolean {
  const { parent } = mention;
  if (!ts.isBindingElement(parent)) return ts.isShorthandPropertyAssignment(parent);
  const isShorthand = parent.name === mention && !parent.propertyName && !parent.dotDotDotToken;
  return isShorthand && ts.isObjectBindingPattern(parent.parent);
}

/** What a statement declares for the block that it stands in. */
export function declarationsBy(statement: ts.Node): readonly ts.Node[] {
  if (ts.isVariableStatement(statement)) return statement.declarationList.declarations.filter(each => !isVar(each));
  return ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement) ? [statement] : [];
}

const OBSTACLES: Readonly<Record<Obstacle, string>> = {
  'own-context': 'uses a `this` or `arguments` of its own',
  generator: 'is a generator',
  recursion: 'refers to itself',
  'default-or-rest': 'has a default or a rest parameter',
  'extra-parameter': 'takes several values, and a promise holds one',
  var: 'declares a `var` whose name is also used outside it',
  using: 'disposes of a resource when it ends',
};

/** Refuses a function whose body would mean something else without the function around it. */
export function requireInlinable(fn: InlineFunction, argumentCount: number): void {
  const obstacle = obstacleToInlining(fn, { argumentCount, keepsBlock: false });
  if (!obstacle || (obstacle === 'var' && hasOnlyUniqueVars(fn))) return;
  throw new Refusal(fn, `the callback ${OBSTACLES[obstacle]}`);
}

function hasOnlyUniqueVars(fn: InlineFunction): boolean {
  const outermost = enclosingFunctions(fn).at(-1) ?? fn.getSourceFile();
  return ownNodesIn(fn, SyntaxKind.VariableDeclaration)
    .filter(isVar)
    .flatMap(boundBy)
    .flatMap(variable => mentionsIn(outermost, declaredNameOf(variable) ?? ''))
    .every(
      mention =>
        contains(fn.body, mention) ||
        (ts.isPropertyAccessExpression(mention.parent) && mention.parent.name === mention),
    );
}
