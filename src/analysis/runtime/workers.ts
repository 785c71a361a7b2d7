import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { folderOf, resolvePath, withoutExtension } from '../../support/paths.js';
import type { Codebase } from '../codebase.js';
import { startsWorker } from '../references/far-reaching.js';
import { argumentsOf, calleeNameOf, stringValueOf } from '../syntax/expressions.js';
import { throughConstant } from '../syntax/scope.js';
import { nodesIn } from '../syntax/tree.js';

/** The modules started with `new Worker(new URL(…))`, without extensions: code names `.js` and means `.ts`. */
function findWorkerModules(codebase: Codebase): ReadonlySet<string> {
  const modules = new Set<string>();
  for (const file of codebase.workspace.files) {
    const text = codebase.textOf(file);
    if (!startsWorker(text)) continue;
    const parsed = codebase.compiler.api.createSourceFile(file, text);
    for (const start of nodesIn(parsed.sourceFile, SyntaxKind.NewExpression)) {
      const [script] = calleeNameOf(start)?.endsWith('Worker') ? argumentsOf(start) : [];
      const url =
        script && nodesIn(throughConstant(script), SyntaxKind.NewExpression).find(node => calleeNameOf(node) === 'URL');
      const relative = url && stringValueOf(argumentsOf(url)[0]);
      const target = relative === undefined ? undefined : withoutExtension(resolvePath(folderOf(file), relative));
      // A module that starts itself runs on both sides, and tells them apart itself.
      if (target && target !== withoutExtension(file)) modules.add(target);
    }
    parsed.dispose();
  }
  return modules;
}

export function isStartedAsWorker(codebase: Codebase, file: string): boolean {
  return codebase.once(findWorkerModules).has(withoutExtension(file));
}

/** Also counts a module that talks to its parent thread, however it is started. */
export function isWorkerModule(codebase: Codebase, file: ts.SourceFile): boolean {
  return (
    (/\bparentPort\b/.test(file.text) && file.text.includes('worker_threads')) ||
    isStartedAsWorker(codebase, file.fileName)
  );
}
