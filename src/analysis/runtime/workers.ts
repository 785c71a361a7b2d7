import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { WORKER_THREADS } from '../../knowledge/runtime.js';
import { folderOf, resolvePath, withoutExtension } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { asModule } from '../../workspace/components/component.js';
import type { Codebase } from '../codebase.js';
import { startsWorker } from '../references/far-reaching.js';
import { argumentsOf, calleeNameOf, stringValueOf } from '../syntax/expressions.js';
import { throughConstant } from '../syntax/scope.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';

/** The modules started with `new Worker(new URL(…))`, without extensions: code names `.js` and means `.ts`. */
function findWorkerModules(codebase: Codebase): ReadonlySet<string> {
  const { files } = codebase.workspace;
  const starters = TAKES_SHORT_CUTS ? files.filter(file => startsWorker(codebase.textOf(file))) : files;
  return new Set(starters.flatMap(file => modulesStartedBy(codebase, file)));
}

function modulesStartedBy(codebase: Codebase, file: string): string[] {
  const { name, code } = asModule(file, codebase.textOf(file));
  const parsed = codebase.compiler.api.createSourceFile(name, code);
  const scripts = nodesIn(parsed.sourceFile, SyntaxKind.NewExpression).flatMap(node => scriptStartedBy(node) ?? []);
  parsed.dispose();
  const modules = scripts.map(script => withoutExtension(resolvePath(folderOf(file), script)));
  // A module that starts itself runs on both sides, and tells them apart itself.
  return modules.filter(module => module !== withoutExtension(file));
}

/** The `./work.js` of `new Worker(new URL('./work.js', import.meta.url))`. */
function scriptStartedBy(start: ts.NewExpression): string | undefined {
  const [script] = argumentsOf(start);
  if (!script || !calleeNameOf(start)?.endsWith('Worker')) return undefined;
  const url = nodesIn(throughConstant(script), SyntaxKind.NewExpression).find(node => calleeNameOf(node) === 'URL');
  return url && stringValueOf(argumentsOf(url)[0]);
}

export function isStartedAsWorker(codebase: Codebase, file: string): boolean {
  return codebase.onceByText(findWorkerModules).has(withoutExtension(file));
}

/** Also counts a module that talks to its parent thread, however it is started. */
export function isWorkerModule(codebase: Codebase, file: ts.SourceFile): boolean {
  return talksToParentThread(file) || isStartedAsWorker(codebase, file.fileName);
}

const talksToParentThread = syntaxFact(
  ({ text }: ts.SourceFile): boolean => text.includes(WORKER_THREADS.module) && WORKER_THREADS.parentPort.test(text),
);
