import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { handlersOf } from '../../analysis/flow/promise-flow.js';
import { declaredNameOf, type MethodCall, nameNodeOf } from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { bindingsOf, boundBy, declarationOf, lookUp, usesOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { isVar, statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { addTo } from '../../support/collections.js';
import { type Edit, END, type Part, replace } from '../editor/edit.js';
import { type Names, variableNamesIn } from '../editor/names.js';
import { annotationFor } from '../editor/signatures.js';
import type { Line } from '../editor/statements.js';
import { isUsed } from '../propagate/variables.js';
import { canShareVariable } from './passed-along.js';
import { deliver, type NewVariable, type Sink, writtenAnnotationOf } from './sinks.js';

/** A sink that can be used inside a block, and the statements that this takes on either side of the block. */
export interface HoistedSink {
  readonly before: readonly Line[];
  readonly sink: Sink;
  readonly after: readonly Line[];
}

/** Names the variables of one pipeline, so that none hides or collides with another once the handlers are gone. */
export class PipelineVariables {
  /** The renamings inside the handlers. */
  readonly edits: Edit[] = [];
  private readonly names: Names;
  private readonly facts: Facts;
  private readonly end: MethodCall;
  /** What the statements are put into. */
  private readonly block: ts.Node;
  /** The names that this pipeline declares. */
  private readonly declared = new Set<string>();
  /** By name, with the link whose `try` each is declared in. */
  private readonly latestParameters = new Map<
    string,
    { parameter: ts.ParameterDeclaration; attempt: ts.Node | undefined }
  >();
  /** For a parameter that needs no variable of its own, the earlier one whose variable it takes over. */
  private readonly sharedWith = new Map<ts.Node, ts.ParameterDeclaration>();
  private readonly renamed = new Map<ts.Node, string>();
  /** The variables that handlers' results may be assigned to, which a handler's own variables must not hide. */
  private readonly targets = new Set<string>();

  constructor(names: Names, facts: Facts, end: MethodCall) {
    this.names = names;
    this.facts = facts;
    this.end = end;
    this.block = blockAround(end);
  }

  fresh(wanted: string): string {
    const isUnknownHere = (name: string): boolean =>
      !variableNamesIn(this.end).has(name) && !this.isTakenAround(this.end, name, this.block);
    const take = (name: string): boolean =>
      isUnknownHere(name) && this.names.reserve(this.end, name) && this.declare(name, this.block);
    return this.names.numbered(this.block, wanted, take);
  }

  noteTargets(sink: Sink, links: readonly MethodCall[]): void {
    if (sink.kind === 'assign') this.targets.add(sink.target);
    if (sink.kind === 'declare' && typeof sink.variable !== 'string') this.targets.add(sink.variable.name.getText());
    for (const { onValue } of links.map(handlersOf)) {
      const [parameter] = onValue && isInlineFunction(onValue) ? parametersOf(onValue) : [];
      if (parameter) this.targets.add(parameter.name.getText());
    }
  }

  /**
   * For a `then` handler, whose variables move into the block around the pipeline or, given `attempt`, into the `try`
   * that is written for that link.
   */
  moveOutOf(handler: InlineFunction, attempt: MethodCall | undefined): void {
    const scope = attempt ? (statementOf(this.end) ?? this.block) : this.block;
    const parameters = parametersOf(handler).filter(each => isUsed(each) && !this.shareVariable(each, attempt));
    const variables = [...parameters.flatMap(boundBy), ...localsOf(handler)];
    this.renameWhere(variables, name => this.isTakenAround(handler, name, scope) || !this.declare(name, scope));
    this.uncoverTargetsIn(handler);
  }

  /** Where the value for a handler's parameter goes. */
  sinkFor(parameter: ts.ParameterDeclaration, value: ts.Node): Sink {
    const first = this.sharedWith.get(parameter);
    if (first) return { kind: 'assign', target: this.plainNameOf(first) ?? '' };
    const isReused = [...this.sharedWith.values()].includes(parameter);
    return { kind: 'declare', variable: parameter, value, isReused };
  }

  /** For an assignment that must not take effect until all of a handler, or a `finally`, has run. */
  throughTemporary(sink: Sink): HoistedSink {
    if (sink.kind !== 'assign') return this.hoist(sink);
    const target = this.fresh('result');
    return { before: [[`let ${target}`, END]], sink: { kind: 'assign', target }, after: [deliver(sink, [target])] };
  }

  /** The name that a variable has in the new code. */
  nameAt(use: ts.Identifier): string {
    const declaration = declarationOf(use);
    return (declaration && this.renamed.get(declaration)) ?? use.text;
  }

  /** For any other handler, whose variables get a block of their own. */
  keepInside(handler: InlineFunction): void {
    const variables = [...parametersOf(handler).flatMap(boundBy), ...localsOf(handler)];
    this.renameWhere(variables, name => this.targets.has(name));
    this.uncoverTargetsIn(handler);
  }

  /** A variable that is set inside a `try` or an `if` has to be declared before it. */
  hoist(sink: Sink): HoistedSink {
    if (sink.kind !== 'declare') return { before: [], sink, after: [] };
    const plainName = this.plainNameOf(sink.variable);
    const target = plainName ?? this.fresh('result');
    const annotation = writtenAnnotationOf(sink.variable) || this.annotationOfAwaited(sink.value);
    return {
      before: [[`let ${target}`, annotation, END]],
      sink: { kind: 'assign', target },
      after: plainName === undefined ? [deliver(sink, [target])] : [],
    };
  }

  /** Nothing for a pattern. */
  private plainNameOf(variable: NewVariable): string | undefined {
    if (typeof variable === 'string') return variable;
    if (!ts.isIdentifier(variable.name)) return undefined;
    return this.renamed.get(variable) ?? variable.name.getText();
  }

  private annotationOfAwaited(value: ts.Node): Part {
    const type = this.facts.typeOf(value);
    return annotationFor(this.facts, this.facts.checker.getAwaitedType(type) ?? type, this.end);
  }

  private shareVariable(parameter: ts.ParameterDeclaration, attempt: MethodCall | undefined): boolean {
    const name = parameter.name.getText();
    const earlier = this.latestParameters.get(name);
    this.latestParameters.set(name, { parameter, attempt });
    if (!earlier || earlier.attempt !== attempt) return false;
    if (!canShareVariable(this.facts, earlier.parameter, parameter)) return false;
    const first = this.sharedWith.get(earlier.parameter) ?? earlier.parameter;
    this.sharedWith.set(parameter, first);
    const newName = this.renamed.get(first);
    if (newName) this.rename(parameter, newName);
    return true;
  }

  /** A `return` in an inner block becomes an assignment, whose target a variable of that block must not hide. */
  private uncoverTargetsIn(handler: InlineFunction): void {
    const own = new Set([...parametersOf(handler).flatMap(boundBy), ...localsOf(handler)]);
    const visible = ownNodesIn(handler, ts.SyntaxKind.ReturnStatement).flatMap(statement =>
      [...this.targets].flatMap(target => lookUp(target, statement) ?? []),
    );
    const hiding = [...new Set(visible)].filter(each => contains(handler.body, each) && !own.has(each));
    this.renameWhere(hiding, () => true);
  }

  private declare(name: string, scope: ts.Node): boolean {
    if (this.declared.has(name) || !this.names.declare(scope, name)) return false;
    this.declared.add(name);
    return true;
  }

  /** Whether the function around the pipeline has a name, or `scope` uses it, outside `own`, for something else. */
  private isTakenAround(own: ts.Node, name: string, scope: ts.Node): boolean {
    const container = containerOf(this.end);
    const outer = lookUp(name, this.end);
    if (outer && (containerOf(outer) === container || outer.parent === container)) return true;
    const uses = usesByMeaning(scope).get(outer ?? name) ?? [];
    return uses.some(use => !contains(own, use));
  }

  private renameWhere(declarations: readonly ts.Node[], collides: (name: string) => boolean): void {
    for (const declaration of declarations) {
      const name = declaredNameOf(declaration) ?? '';
      if (collides(name)) this.rename(declaration, this.fresh(name));
    }
  }

  private rename(declaration: ts.Node, name: string): void {
    this.renamed.set(declaration, name);
    for (const mention of [nameNodeOf(declaration) ?? declaration, ...usesOf(declaration)]) {
      const text = isShorthand(mention) ? `${mention.getText()}: ${name}` : name;
      this.edits.push({ ...replace(mention, [text]), isOptional: true });
    }
  }
}

/** The variable uses in some code, by declaration or, for a global, by name. One pass serves all its handlers. */
const usesByMeaning = syntaxFact((root: ts.Node): ReadonlyMap<ts.Node | string, readonly ts.Identifier[]> => {
  const uses = new Map<ts.Node | string, ts.Identifier[]>();
  for (const use of variableUsesIn(root)) addTo(uses, declarationOf(use) ?? use.text, use);
  return uses;
});

/** A statement that is not in a block gets one when it is replaced, and so does an arrow function's expression. */
function blockAround(end: ts.Node): ts.Node {
  const statement = statementOf(end);
  if (!statement) return containerOf(end);
  const { parent } = statement;
  if (ts.isCaseOrDefaultClause(parent)) return parent.parent;
  return statementsOf(parent) ? parent : statement;
}

function localsOf(handler: InlineFunction): ts.Node[] {
  const blockScoped = ts.isBlock(handler.body) ? bindingsOf(handler.body).values() : [];
  const vars = ownNodesIn(handler, ts.SyntaxKind.VariableDeclaration).filter(isVar);
  return [...blockScoped, ...vars.flatMap(boundBy)];
}

/** Whether a name stands for a property as well as for a variable, as in `{ name }`. */
function isShorthand(name: ts.Node): boolean {
  const { parent } = name;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (!ts.isBindingElement(parent) || !ts.isObjectBindingPattern(parent.parent)) return false;
  return parent.name === name && !parent.propertyName && !parent.dotDotDotToken;
}
