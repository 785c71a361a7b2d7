import type * as ts from 'typescript/ast';
import type { APIRequestGenerator, Checker, InterfaceType, Program, Signature, Symbol as TsSymbol, Type, TypeReference, UnionOrIntersectionType } from 'typescript/sync';
import type { Project } from '../workspace/projects.js';
import type { Codebase } from './codebase.js';
import { Questions } from './questions.js';

type Question<Subject, Answer> = (subject: Subject) => Answer;

/** One program, and all that has been learnt about it. Its questions are memoised and batched: see `Questions`. */
export class Facts {
  readonly codebase: Codebase;
  readonly project: Project;
  readonly program: Program;
  /** For rare questions that are not worth batching. */
  readonly checker: Checker;
  readonly questions = new Questions();
  readonly memos: Map<unknown, unknown>[] = [];

  readonly typeOf: Question<ts.Node, Type>;
  readonly symbolAt: Question<ts.Node, TsSymbol | undefined>;
  readonly typeOfSymbol: Question<TsSymbol, Type>;
  readonly contextualTypeOf: Question<ts.Node, Type | undefined>;
  readonly resolvedSignatureOf: Question<ts.Node, Signature>;
  readonly aliasTargetOf: Question<TsSymbol, TsSymbol>;
  readonly parentOf: Question<TsSymbol, TsSymbol | undefined>;
  readonly symbolOfType: Question<Type, TsSymbol | undefined>;
  readonly aliasOfType: Question<Type, TsSymbol | undefined>;
  readonly constituentsOf: Question<UnionOrIntersectionType, readonly Type[]>;
  readonly targetOf: Question<TypeReference, Type>;
  readonly typeArgumentsOf: Question<TypeReference, readonly Type[]>;
  readonly baseTypesOf: Question<InterfaceType, readonly Type[]>;
  readonly constraintOf: Question<Type, Type | undefined>;
  readonly callSignaturesOf: Question<Type, readonly Signature[]>;
  readonly returnTypeOf: Question<Signature, Type>;
  readonly parametersOf: Question<Signature, readonly TsSymbol[]>;
  private readonly properties = new Map<string, Question<Type, TsSymbol | undefined>>();

  constructor(codebase: Codebase, project: Project, program: Program) {
    this.codebase = codebase;
    this.project = project;
    this.program = program;
    const checker = this.checker = program.getProject().checker;
    this.typeOf = this.questions.define(node => checker.getTypeAtLocation(node), nodes => checker.getTypeAtLocation(nodes));
    this.symbolAt = this.questions.define(node => checker.getSymbolAtLocation(node), nodes => checker.getSymbolAtLocation(nodes));
    this.typeOfSymbol = this.questions.define(symbol => checker.getTypeOfSymbol(symbol), symbols => checker.getTypeOfSymbol(symbols));
    this.contextualTypeOf = this.question(node => checker.getContextualType.gen(node as ts.Expression));
    this.resolvedSignatureOf = this.question(call => checker.getResolvedSignature.gen(call));
    this.aliasTargetOf = this.question(symbol => checker.getAliasedSymbol.gen(symbol));
    this.parentOf = this.question(symbol => symbol.getParent.gen());
    this.symbolOfType = this.question(type => type.getSymbol.gen());
    this.aliasOfType = this.question(type => type.getAliasSymbol.gen());
    this.constituentsOf = this.question(type => type.getTypes.gen());
    this.targetOf = this.question(type => type.getTarget.gen());
    this.typeArgumentsOf = this.question(type => checker.getTypeArguments.gen(type));
    this.baseTypesOf = this.question(type => checker.getBaseTypes.gen(type));
    this.constraintOf = this.question(type => checker.getBaseConstraintOfType.gen(type));
    this.callSignaturesOf = this.question(type => type.getCallSignatures.gen());
    this.returnTypeOf = this.question(signature => signature.getReturnType.gen());
    this.parametersOf = this.question(signature => signature.getParameters.gen());
  }

  propertyOf(type: Type, name: string): TsSymbol | undefined {
    let question = this.properties.get(name);
    if (!question) this.properties.set(name, question = this.question(owner => this.checker.getPropertyOfType.gen(owner, name)));
    return question(type);
  }

  private question<Subject, Answer>(request: (subject: Subject) => APIRequestGenerator<Answer>): Question<Subject, Answer> {
    const { api } = this.codebase.compiler;
    const askMany = (subjects: readonly Subject[]): Answer[] => {
      const answers: Answer[] = [];
      for (let start = 0; start < subjects.length; start += BATCH_SIZE) answers.push(...api.batch(...subjects.slice(start, start + BATCH_SIZE).map(request)) as Answer[]);
      return answers;
    };
    return this.questions.define(subject => askMany([subject])[0] as Answer, askMany);
  }
}

/** Requests are passed as arguments, and so must fit on the stack. */
const BATCH_SIZE = 4096;
const IN_PROGRESS = Symbol('in progress');
let factCount = 0;

/** Memoises a fact for each program. A fact that turns out to depend on itself has the value `whenCircular` there. */
export function fact<Subject, Value>(compute: (facts: Facts, subject: Subject) => Value, whenCircular?: NoInfer<Value>): (facts: Facts, subject: Subject) => Value {
  const slot = factCount++;
  return (facts, subject) => {
    const memo = facts.memos[slot] ??= new Map();
    const known = memo.get(subject);
    if (known === IN_PROGRESS) return whenCircular as Value;
    if (known !== undefined || memo.has(subject)) return known as Value;
    memo.set(subject, IN_PROGRESS);
    try {
      const value = compute(facts, subject);
      memo.set(subject, value);
      return value;
    } finally {
      if (memo.get(subject) === IN_PROGRESS) memo.delete(subject);
    }
  };
}
