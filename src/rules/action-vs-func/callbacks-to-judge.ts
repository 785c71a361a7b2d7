import * as ts from 'typescript/ast';
import { type AsyncCallback, searchForAsyncCallbacks } from '../../analysis/callbacks/async-callbacks.js';
import type { Facts } from '../../analysis/facts.js';
import { settlesPromise } from '../../analysis/flow/executors.js';
import { isInPage, isInTest } from '../../analysis/runtime/realm.js';
import { hostCallOf, withChoices } from '../../analysis/syntax/expressions.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import type { RuleContext } from '../rule.js';

const allIn = searchForAsyncCallbacks(() => true);
const shownIn = searchForAsyncCallbacks(mayBeShown);

/** The async callbacks of a file. A short cut leaves out those that only the strict preset could show. */
export function callbacksToJudgeIn(file: ts.SourceFile, { facts, needsAll }: RuleContext): readonly AsyncCallback[] {
  return needsAll(file) ? allIn(facts, file) : shownIn(facts, file);
}

/** In a page or a test a lost rejection is not enough. The function has to settle a promise, or be an argument. */
function mayBeShown(facts: Facts, value: ts.Node): boolean {
  if (!ts.isMethodDeclaration(value) && hostCallOf(withChoices(value))) return true;
  if (!isInPage(facts, value) && !isInTest(facts, value)) return true;
  return isFunction(value) && settlesPromise(value);
}
