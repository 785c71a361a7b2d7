import { FUNCTION_KINDS, type FunctionNode, isAsync, qualifiedName } from '../../analysis/syntax/functions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import type { Codebase } from '../../analysis/codebase.js';
import { functionNamed } from '../../codemods/plan/named-function.js';
import { rewriteInMemory, type RewriteRequest, type Rewritten } from '../../codemods/apply/rounds.js';
import type { Finding } from '../../results.js';
import { resolveLevels } from '../../rules/engine/levels.js';
import { AwaitfulError, attempt } from '../../support/errors.js';
import { decodeAsDetected } from '../../workspace/files/encoding.js';
import { hazardsOf } from '../rewrite.js';
import type { Session } from './session.js';

/** A rewrite that somebody asks for in one file. It is plain data, so that an editor can hold it and hand it back. */
export type Wish =
  | ({ readonly kind: 'repair' } & Pick<Finding, 'rule' | 'line' | 'repair' | 'safe'>)
  | { readonly kind: 'fix-all' }
  | { readonly kind: 'make-async'; readonly name: string };

export interface TextChange {
  readonly file: string;
  readonly before: string;
  readonly after: string;
}

export type Outcome = { readonly changes: readonly TextChange[] } | { readonly refusal: string };

export function wishToRepair({ rule, line, repair, safe = false }: Finding): Wish {
  return { kind: 'repair', rule, line, repair, safe };
}

/** Plans and verifies a rewrite as the command line would, and writes nothing. */
export function fulfil(session: Session, file: string, wish: Wish): Outcome {
  return session.use(({ codebase, workspace }) => {
    const rewritten = rewriteInMemory(codebase, {
      command: 'fix',
      files: [file],
      levels: resolveLevels(workspace.config, {}),
      hazards: hazardsOf(workspace.config),
      function: undefined,
      allowPublicApi: false,
      unsafe: false,
      onStage: () => {},
      ...requestFor(wish, file, workspace.display(file)),
    });
    if (rewritten.contents.size === 0) return { refusal: refusalOf(rewritten) };
    const changes = [...rewritten.contents].map(([changed, bytes]) => ({
      file: changed,
      before: codebase.textOf(changed),
      after: decodeAsDetected(bytes),
    }));
    return { changes };
  });
}

function requestFor(wish: Wish, file: string, shown: string): Partial<RewriteRequest> {
  if (wish.kind === 'fix-all') return {};
  if (wish.kind === 'make-async') return { command: 'propagate', function: `${file}#${wish.name}` };
  if (!wish.repair) throw new AwaitfulError(`This ${wish.rule} finding has no repair.`);
  return {
    command: wish.repair,
    unsafe: !wish.safe,
    admits: chain => chain.file === shown && chain.line === wish.line && chain.cause === wish.rule,
  };
}

function refusalOf({ notices: [notice], skipped: [skipped] }: Rewritten): string {
  if (notice) return `${notice.file}: ${notice.message}`;
  if (!skipped) return 'There is nothing to repair.';
  return `Nothing was changed: ${skipped.reason}. ${skipped.advice}`;
}

/** The name of the function that starts on a line, if it is not async and the name tells it from all others. */
export function plainFunctionOn(session: Session, file: string, line: number): string | undefined {
  return session.use(({ codebase }) => {
    const source = codebase.sourceFile(file);
    if (!source) return undefined;
    const startsOnLine = (fn: FunctionNode): boolean =>
      source.getLineAndCharacterOfPosition(fn.getStart()).line + 1 === line;
    const functions = FUNCTION_KINDS.flatMap((kind): FunctionNode[] => nodesIn(source, kind));
    const found = functions.find(fn => startsOnLine(fn) && !isAsync(fn) && answersToItsName(codebase, file, fn));
    return found && qualifiedName(found);
  });
}

function answersToItsName(codebase: Codebase, file: string, fn: FunctionNode): boolean {
  return attempt(() => functionNamed(codebase, `${file}#${qualifiedName(fn)}`)) === fn;
}
