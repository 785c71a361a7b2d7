import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { referencesIn } from '../../analysis/references/references.js';
import { blockingApiOf } from '../../analysis/summaries/blocking.js';
import {
  declaredNameOf,
  isPrimitiveLiteral,
  propertyOf,
  quote,
  stringValueOf,
  unwrap,
  valueOfProperty,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { isFunction, runningContainerOf } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { isArrayType } from '../../analysis/types/origins.js';
import { SHARED_PROCESS_OPTIONS } from '../../knowledge/blocking-apis.js';
import { type Edit, replace } from '../editor/edit.js';
import { appendTo, removeFrom } from '../editor/lists.js';
import { styleAt } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

// Where `exec` and `execFile` differ from their synchronous forms.

/** `execSync` gives a Buffer unless told an encoding, and `exec` a string. */
export function processOptionEdits(facts: Facts, call: ts.CallExpression, name: string, isUsed: boolean): Edit[] {
  const [, second, third] = call.arguments;
  const hasArgumentList =
    name === 'execFile' && second !== undefined && (third !== undefined || isArrayType(facts, facts.typeOf(second)));
  const given = hasArgumentList ? third : second;
  const { quote: mark } = styleAt(call);
  const asBuffer = `encoding: ${mark}buffer${mark}`;
  if (!given) return isUsed ? [appendTo(call, call.arguments, [`{ ${asBuffer} }`])] : [];

  const options = unwrap(given);
  if (!ts.isObjectLiteralExpression(options))
    throw new Refusal(
      given,
      `the options of ${quote(call)} cannot be seen, and \`${name}\` ignores \`input\` and \`stdio\``,
    );
  const stdio = propertyOf(options, 'stdio');
  const isPiped = stdio !== undefined && stringValueOf(valueOfProperty(stdio)) === 'pipe';
  const foreign = options.properties.find(
    property => !SHARED_PROCESS_OPTIONS.has(declaredNameOf(property) ?? '') && !(isPiped && property === stdio),
  );
  if (foreign)
    throw new Refusal(foreign, `\`${name}\` would ignore ${quote(foreign)}`, 'Use `spawn`, and await its close event.');
  const encoding = propertyOf(options, 'encoding');
  if (encoding && !isPrimitiveLiteral(valueOfProperty(encoding)))
    throw new Refusal(encoding, `the encoding may be undefined, which means a Buffer now and a string to \`${name}\``);
  const needsBuffer = isUsed && !encoding;
  if (stdio) return [needsBuffer ? replace(stdio, [asBuffer]) : removeFrom(options.properties, stdio)];
  return needsBuffer ? [appendTo(options, options.properties, [asBuffer])] : [];
}

const SYNC_ONLY_ERROR_FIELDS = /^(?:status|output|pid|code|errno)$/;

/** The error's `status` becomes `code`. That can be followed in the `catch` around the call, but not in a caller's. */
export function exitStatusEdits(planner: Planner, facts: Facts, call: ts.CallExpression): Edit[] {
  const fieldsReadIn = (clause: ts.CatchClause | undefined): ts.Node[] => {
    const error = clause?.variableDeclaration;
    if (!error) return [];
    const aliases = [
      error,
      ...nodesIn(clause, SyntaxKind.VariableDeclaration).filter(
        ({ initializer }) => initializer && variableOf(initializer) === error,
      ),
    ];
    const destructured = aliases.flatMap(({ name }) =>
      ts.isObjectBindingPattern(name)
        ? name.elements.flatMap(element => element.propertyName ?? element.name ?? [])
        : [],
    );
    const accessed = aliases
      .flatMap(alias => [...usesOf(alias)])
      .map(use => withWrappers(use).parent)
      .filter(ts.isPropertyAccessExpression)
      .map(access => access.name);
    return [...destructured, ...accessed].filter(name => SYNC_ONLY_ERROR_FIELDS.test(name.getText()));
  };
  const refuse = (field: ts.Node): Refusal =>
    new Refusal(
      field,
      `this reads \`${field.getText()}\` of the error of ${quote(call)}, which differs in the asynchronous form`,
      'Convert the call by hand: `status` becomes `code`.',
    );

  const sites = new Set<ts.Node>([call]);
  for (const site of sites) {
    const [field] = site === call ? [] : fieldsReadIn(catchFor(site));
    if (field) throw refuse(field);
    const fn = runningContainerOf(site);
    const isCaughtForGood =
      catchFor(site) && ownNodesIn(catchFor(site) ?? site, SyntaxKind.ThrowStatement).length === 0;
    if (isFunction(fn) && !isCaughtForGood)
      for (const caller of referencesIn(planner.codebase).callsOf(fn)) sites.add(caller);
  }
  const clause = catchFor(call);
  const fields = fieldsReadIn(clause);
  const processCalls = clause
    ? nodesIn(clause.parent, SyntaxKind.CallExpression).filter(
        each => blockingApiOf(facts, each)?.module === 'child_process',
      )
    : [];
  const obstacle = fields.find(
    field => field.getText() !== 'status' || processCalls.length > 1 || !ts.isPropertyAccessExpression(field.parent),
  );
  if (obstacle) throw refuse(obstacle);
  // A cast such as `error as { status: number }` names the field too.
  const inCasts =
    fields.length === 0 || !clause
      ? []
      : nodesIn(clause, SyntaxKind.Identifier).filter(
          name => name.text === 'status' && ts.isPropertySignatureDeclaration(name.parent),
        );
  return [...fields, ...inCasts].map(field => replace(field, ['code']));
}
