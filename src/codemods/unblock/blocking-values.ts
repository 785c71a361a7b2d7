// What a named function may block on, other than by a plain call.

import type * as ts from 'typescript/ast';
import { quote, rootOf } from '../../analysis/syntax/expressions.js';
import { EXISTENCE_TEST } from '../../knowledge/blocking-apis.js';
import { replace } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from '../propagate/array-loops.js';
import { blockingApiNamedBy } from './blocking-apis.js';
import { useHelper } from './file-helper.js';
import { fromFsPromises } from './fs-promises.js';
import { existsHelper } from './helper-texts.js';
import { requireNoStub } from './stubs.js';

/** Only `paths.filter(existsSync)` and its like are converted. Any other function would take the index for options. */
export function unblockValue(planner: Planner, blocking: ts.Node): Change {
  return planner.change('unblock value', blocking, (value, facts) => {
    const api = blockingApiNamedBy(value);
    const call = arrayCallOf(facts, value);
    if (!call || api?.name !== EXISTENCE_TEST) {
      const reason = `${quote(value)} blocks, and is handed on as a value, so its calls cannot be seen`;
      throw new Refusal(value, reason, 'Put a function that calls it in its place, and run this again.');
    }
    requireNoStub(planner, call, api);
    const file = value.getSourceFile();
    const helper = existsHelper(planner, file, fromFsPromises(planner, file, 'access'));
    const { name, requires } = useHelper(planner, value, helper);
    const edit = { ...replace(value, [name]), releases: rootOf(value).getText() };
    return { edits: [edit], requires: [...requires, convertToLoop(planner, call)] };
  });
}

export function refuseUntypedCall(call: ts.CallExpression): never {
  const reason = `${quote(call)} blocks, going by its name, but nothing shows which module it is from`;
  throw new Refusal(call, reason, 'Call it on a variable that holds only that module, and run this again.');
}
