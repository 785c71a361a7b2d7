import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { awaitedMembersOf, isCalledOutOfSight } from '../../analysis/callbacks/callback-use.js';
import { asyncFunctionOf, type VoidContract, voidContractOf } from '../../analysis/callbacks/void-contracts.js';
import type { Facts } from '../../analysis/facts.js';
import { isInPage } from '../../analysis/runtime/realm.js';
import { callbackCanReject } from '../../analysis/summaries/rejection.js';
import { callbackCanSuspend } from '../../analysis/summaries/suspension.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { isFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import type { Repair } from '../remedies.js';
import { forKinds, type Level, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const asyncOverride: Rule = {
  id: 'async-override',
  family: 'Action versus Func',
  level: 'error',
  summary: 'An async method that implements or overrides a member declared `void` or `boolean`.',
  why: `Those who call through the contract do not wait. They carry on too early and miss failures, and for a
\`boolean\` they get a promise, which is always truthy. \`using\` does not wait for an async \`[Symbol.dispose]\`
either.`,
  levels: `A warning for a \`void\` contract. Only under the strict preset if the method's own file awaits it, if it has
finished when it returns and cannot reject, if the contract stands in another file and neither calls it, or if it
overrides a method of a package or of a base class in a page.`,
  silentWhen: `The contract allows a promise, or its own file awaits the member in spite of its type. The member is an
event slot (see \`unhandled-async-handler\`).`,
  repairs: '`migrate callbacks` widens a contract of your own and awaits its callers.',
  wrong: `declare function upload(line: string): Promise<void>;

interface Sink {
  write(line: string): void;
}

export class RemoteSink implements Sink {
  async write(line: string): Promise<void> {
    await upload(line);
  }
}`,
  right: `declare function upload(line: string): Promise<void>;

interface Sink {
  write(line: string): void | Promise<void>;
}

export class RemoteSink implements Sink {
  async write(line: string): Promise<void> {
    await upload(line);
  }
}`,
  counterparts: { typescriptEslint: ['no-misused-promises'], dotnet: ['VSTHRD100'] },
  appliesTo: mentions('async'),
  visit: forKinds([SyntaxKind.MethodDeclaration, SyntaxKind.PropertyDeclaration], checkMember),
};

const CONSEQUENCES = {
  void: 'nothing tells a caller to wait for it, or to look for a failure',
  boolean: 'callers get a promise, which is always truthy',
};

function checkMember(member: ts.MethodDeclaration | ts.PropertyDeclaration, { facts, report }: RuleContext): void {
  const method = asyncFunctionOf(member);
  if (!method) return;
  const repair: Repair = { by: 'callbacks', remedy: { kind: 'widen-contract', method } };
  if (isSymbolDispose(member.name)) {
    report({
      at: member,
      problem:
        '`using` does not wait for `[Symbol.dispose]`, so the code after the scope runs before this has finished.',
      help: 'Implement `[Symbol.asyncDispose]`, and write `await using`.',
      repair,
    });
    return;
  }

  const contract = voidContractOf(facts, member);
  if (!contract || contract.isEvent) return;
  const { returns, declaration } = contract;
  report({
    at: member,
    level: returns === 'void' ? levelOfVoidBreach(facts, member, contract) : 'error',
    problem:
      `\`${qualifiedName(member)}\` is async, ` + `but its contract returns \`${returns}\`: ${CONSEQUENCES[returns]}.`,
    help: 'Let the contract return a promise and await its callers, or make this method synchronous.',
    related: [relatedAt(declaration, 'the contract is declared here')],
    repair: declaration && repair,
    covers: [method],
  });
}

function levelOfVoidBreach(facts: Facts, member: ts.Node, { fn: method, declaration }: VoidContract): Level {
  // A page's framework or base class calls its hooks as events, whatever their names.
  if (isInPage(facts, member) && (!declaration || (isFunction(declaration) && declaration.body))) return 'strict';
  const name = declaredNameOf(member) ?? '';
  if (awaitedMembersOf(member.getSourceFile()).has(name)) return 'strict';
  if (declaration && isCalledOutOfSight(name, declaration, member)) return 'strict';
  if (!callbackCanSuspend(facts, method) && !callbackCanReject(facts, method)) return 'strict';
  // Callers in other files may await it all the same.
  return 'warn';
}

function isSymbolDispose(name: ts.Node): boolean {
  return ts.isComputedPropertyName(name) && name.expression.getText() === 'Symbol.dispose';
}
