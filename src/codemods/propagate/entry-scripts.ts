// CommonJS has no top-level `await`. A script that is only ever run can do its work in an async `main` instead.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { publishedPackageAround } from '../../analysis/references/public-api.js';
import { importGraphOf } from '../../analysis/references/file-imports.js';
import { referencesIn } from '../../analysis/references/references.js';
import { allowsTopLevelAwait } from '../../analysis/runtime/awaitability.js';
import { asksIfMain, endsProgram, isProgram, runsCode } from '../../analysis/runtime/programs.js';
import { isInTest } from '../../analysis/runtime/realm.js';
import { isInComponent } from '../../analysis/syntax/components.js';
import {
  argumentsOf,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  quote,
} from '../../analysis/syntax/expressions.js';
import { bindingsOf, boundBy, isRequireCall } from '../../analysis/syntax/scope.js';
import { isVar } from '../../analysis/syntax/statements.js';
import { ancestorsOf, containerOf, contains, isJavaScript, nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { isPlatformOrigin } from '../../analysis/types/origins.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { SYNC_FUNCTION_NAME } from '../../knowledge/conventions.js';
import { COMMONJS_EXPORT_TARGET, CRASH_EVENT } from '../../knowledge/frameworks.js';
import { awaited } from '../editor/awaits.js';
import {
  type Edit,
  END,
  LAYERS,
  OUTERMOST,
  type Part,
  replace,
  replaceRange,
  sourceBetween,
  sourceOf,
} from '../editor/edit.js';
import { variableNamesIn } from '../editor/names.js';
import { blockOf, type Line } from '../editor/statements.js';
import { arrowParameters, indentOf, styleAt } from '../editor/style.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** The statements that run when a file is started: all of it, or the branch that asks whether it is the program. */
type Script = ts.SourceFile | ts.Block;

/** Moves the top-level work around a node into an async function. */
export function moveIntoMain(planner: Planner, node: ts.Node): Change {
  const script = scriptAround(node);
  const first = planner.decide('start of main', script, () => firstToMove(planner.factsAt(script), script));
  const obstacle =
    obstacleAt(planner, script) ?? (first && first.pos <= node.pos ? undefined : 'imports come after it');
  if (obstacle || !first) {
    const reason = `${quote(node)} stands at the top level of a CommonJS module or script, and ${obstacle}`;
    throw new Refusal(node, reason, 'Move it into an async function, or make the file an ES module.');
  }
  if (planner.options.needsEvidence) {
    const advice = 'Give it a `.catch`, or run `awaitful migrate propagate`.';
    planner.refuseAsUnsafe(node, 'the whole script would have to move into an async function', advice);
  }
  return planner.change(
    'main',
    script,
    own => ({ edits: [wrapInMain(planner, own, first)] }),
    'moved into an async main',
  );
}

/** A script's last call needs no `await`, since nothing comes after it. Nothing for any other call. */
export function reportFailureOfLastCall(planner: Planner, call: ts.Node): Edit | undefined {
  if (!ts.isCallExpression(call) || !ts.isExpressionStatement(call.parent) || !endsProgram(call.parent))
    return undefined;
  if (allowsTopLevelAwait(planner.factsAt(call), call.getSourceFile())) return undefined;
  if (obstacleAt(planner, scriptAround(call))) return undefined;
  const report = replace(call, [sourceOf(call), ...failureHandler(call)], LAYERS.wrapper);
  // Another call may move the script into `main`, which reports for both.
  return { ...report, awaitingParts: awaited(call) };
}

function scriptAround(node: ts.Node): Script {
  const file = node.getSourceFile();
  const statement = ancestorsOf(node, file).at(-1);
  if (!statement || !ts.isIfStatement(statement) || !asksIfMain(statement)) return file;
  // One `main` serves both branches of what is a program anyway.
  if (statement.elseStatement && isProgram(file)) return file;
  const branch = statement.thenStatement;
  const isLast = file.statements.every(each => each.pos <= statement.pos || !runsCode(each) || onlyExports(each));
  return isLast && ts.isBlock(branch) && contains(branch, node) ? branch : file;
}

function onlyExports(statement: ts.Statement): boolean {
  const assignment = ts.isExpressionStatement(statement) ? asPlainAssignment(statement.expression) : undefined;
  if (!assignment || !COMMONJS_EXPORT_TARGET.test(assignment.left.getText())) return false;
  return ownNodesIn(assignment, SyntaxKind.CallExpression).length === 0;
}

/** Who would no longer find the script's work done when it has loaded. */
function obstacleAt(planner: Planner, script: Script): string | undefined {
  return planner.decide('obstacle to main', script, () => {
    const file = script.getSourceFile();
    if (isInComponent(file)) return 'it is a component';
    if (CRASH_EVENT.test(file.text)) return 'the file listens for uncaught errors';
    if (script !== file) return undefined;
    if (!isProgram(file)) return 'its exports would be used before its work is done';
    if (isInTest(planner.factsAt(file), file)) return 'a test runner would not wait for it';
    if (!hasShebang(file) && file.imports.length === 0) return 'its declarations may be globals of a page';
    if (isLoadedByPackageUsers(planner, file)) return 'the users of its package may rely on its work being done';
    const importer = importerOf(planner.codebase, file);
    return importer && `${planner.codebase.workspace.display(importer)} loads it and would not wait`;
  });
}

function hasShebang(file: ts.SourceFile): boolean {
  return file.text.startsWith('#!');
}

function isLoadedByPackageUsers({ codebase, options }: Planner, file: ts.SourceFile): boolean {
  if (options.allowPublicApi || hasShebang(file)) return false;
  const owner = publishedPackageAround(codebase, file);
  if (!owner) return false;
  // The `main` of a command's package is that command, if it exports nothing.
  const entries = [...codebase.projects.entryPointsOf(owner)].filter(([path]) => path !== '.' || !owner.manifest.bin);
  return entries.some(([, files]) => files.includes(file.fileName));
}

function importerOf(codebase: Codebase, file: ts.SourceFile): string | undefined {
  const graph = codebase.once(importGraphOf);
  const importers = referencesIn(codebase).files.filter(other => graph.importsOf(other).files.includes(file.fileName));
  return importers.find(importer => !isLauncher(codebase.sourceFile(importer)));
}

/** As in a `bin` folder: it loads one file, and does nothing else. */
function isLauncher(file: ts.SourceFile | undefined): boolean {
  return file !== undefined && hasShebang(file) && nodesIn(file, SyntaxKind.CallExpression).length === 1;
}

/** The first statement that may come to await, or an earlier one that names what is declared from there on. */
function firstToMove(facts: Facts, script: Script): ts.Statement | undefined {
  const lastImport = script.statements.findLastIndex(mustStayAtTopLevel);
  const movable = script.statements.slice(lastImport + 1);
  let first = movable.find(statement => mayComeToAwait(facts, statement));
  for (const statement of movable.toReversed()) {
    if (first && statement.pos < first.pos && mentionsWhatFollows(script, statement, first)) first = statement;
  }
  return first;
}

function mustStayAtTopLevel(statement: ts.Statement): boolean {
  return ts.isImportDeclaration(statement) || ts.isImportEqualsDeclaration(statement);
}

function mayComeToAwait(facts: Facts, statement: ts.Statement): boolean {
  const calls = [
    ...ownNodesIn(statement, SyntaxKind.CallExpression),
    ...ownNodesIn(statement, SyntaxKind.NewExpression),
    ...ownNodesIn(statement, SyntaxKind.TaggedTemplateExpression),
  ];
  return calls.some(call => containerOf(call) === containerOf(statement) && !staysSynchronous(facts, call));
}

/** Such as `path.join(…)`: a call of the platform that has no async twin, and runs no code of the project. */
function staysSynchronous(facts: Facts, call: ts.Node): boolean {
  if (isRequireCall(call)) return true;
  if (!ts.isCallOrNewExpression(call) || !isPlatformOrigin(apiOf(facts, call))) return false;
  if (SYNC_FUNCTION_NAME.test(calleeNameOf(call) ?? '') || isPromise(facts, call)) return false;
  return argumentsOf(call).every(argument => signaturesOf(facts, facts.typeOf(argument)).length === 0);
}

function mentionsWhatFollows(script: Script, statement: ts.Statement, first: ts.Statement): boolean {
  return mentionsAny(
    statement,
    declarationsIn(script).filter(declaration => declaration.pos >= first.pos),
  );
}

/** The functions that a script ends with stay where they are, unless they name something that moves. */
function lastToMove(script: Script, first: ts.Statement): ts.Statement {
  const later = script.statements.filter(statement => statement.pos >= first.pos && !ts.isExportDeclaration(statement));
  const declarations = declarationsIn(script).filter(declaration => declaration.pos >= first.pos);
  const canEndAt = (last: ts.Statement, index: number): boolean => {
    const rest = later.slice(index + 1);
    if (!rest.every(ts.isFunctionDeclaration)) return false;
    const moved = declarations.filter(declaration => declaration.pos < last.end);
    return !rest.some(statement => mentionsAny(statement, moved));
  };
  return later.find(canEndAt) ?? first;
}

/** With every `var`, since one may declare a name a second time. */
function declarationsIn(script: Script): ts.Node[] {
  const vars = ownNodesIn(script, SyntaxKind.VariableDeclaration).filter(isVar);
  return [...bindingsOf(script).values(), ...vars.flatMap(boundBy)];
}

function mentionsAny(statement: ts.Statement, declarations: readonly ts.Node[]): boolean {
  const mentioned = variableNamesIn(statement);
  return declarations.some(declaration => mentioned.has(declaredNameOf(declaration) ?? ''));
}

function wrapInMain({ names }: Planner, script: Script, first: ts.Statement): Edit {
  const file = script.getSourceFile();
  const last = lastToMove(script, first);
  const start = first === file.statements[0] ? first.getStart() : startOfLinesOf(first);
  const end = last.end + (COMMENT_TO_LINE_END.exec(file.text.slice(last.end))?.[0].length ?? 0);
  const name = names.fresh(file, variableNamesIn(file).has('main') ? 'run' : 'main');
  const indent = indentOf(first);
  const unit = styleAt(first).indent;
  const body = blockOf(indent, unit, [[sourceBetween(start, end, { from: indent, to: indent + unit })]]);
  const head = `async function ${name}()${isJavaScript(first) ? '' : ': Promise<void>'} `;
  const parts: Part[] = [head, ...body, `\n\n${indent}${name}()`, ...failureHandler(first), END];
  return { ...replaceRange(file, start, end, parts), rank: OUTERMOST, allowsAwait: true };
}

const COMMENT_TO_LINE_END = /^[ \t]*\/\/[^\r\n]*/;

/** Where a statement starts with the comments above it, but not with one that ends the line before. */
function startOfLinesOf(statement: ts.Statement): number {
  const above = statement.getFullText().replace(COMMENT_TO_LINE_END, '');
  return statement.end - above.trimStart().length;
}

/** An uncaught error ended the process at once, with its stack and status 1, and so does this. */
function failureHandler(near: ts.Node): Part[] {
  const lines: Line[] = [
    ['console.error(error)', END],
    ['process.exit(1)', END],
  ];
  return [
    `.catch(${arrowParameters(near, ['error'])} => `,
    ...blockOf(indentOf(near), styleAt(near).indent, lines),
    ')',
  ];
}
