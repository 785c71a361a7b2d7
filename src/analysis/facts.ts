import type * as ts from 'typescript/ast';
import type {
  Checker,
  InterfaceType,
  Signature,
  Symbol as TsSymbol,
  Type,
  TypeReference,
  UnionOrIntersectionType,
} from 'typescript/sync';
import { getOrCompute } from '../support/collections.js';
import type { Program } from '../workspace/components/program.js';
import type { Project } from '../workspace/projects/projects.js';
import type { Codebase } from './codebase.js';
import { Memos } from './memos.js';
import { type Question, Questions } from './questions.js';
import { ABSENT } from './syntax/row-memo.js';

/** One program, and all that has been learnt about it. Every question is memoised and batched: see `Questions`. */
export class Facts {
  readonly codebase: Codebase;
  readonly project: Project;
  readonly program: Program;
  /** For rare questions that are not worth batching. */
  readonly checker: Checker;
  readonly questions: Questions;
  readonly memos = new Memos();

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
  private knownFileNames: readonly string[] | undefined;
  private readonly properties = new Map<string, Question<Type, TsSymbol | undefined>>();

  constructor(codebase: Codebase, project: Project, program: Program) {
    this.codebase = codebase;
    this.project = project;
    this.program = program;
    const checker = (this.checker = program.inner.getProject().checker);
    const questions = (this.questions = new Questions(codebase.compiler.channel));
    this.typeOf = questions.defineInBulk(nodes => checker.getTypeAtLocation.gen(nodes));
    this.symbolAt = questions.defineInBulk(nodes => checker.getSymbolAtLocation.gen(nodes));
    this.typeOfSymbol = questions.defineInBulk(symbols => checker.getTypeOfSymbol.gen(symbols));
    this.contextualTypeOf = questions.define(node => checker.getContextualType.gen(node as ts.Expression));
    this.resolvedSignatureOf = questions.define(call => checker.getResolvedSignature.gen(call));
    this.aliasTargetOf = questions.define(symbol => checker.getAliasedSymbol.gen(symbol));
    this.parentOf = questions.define(symbol => symbol.getParent.gen());
    this.symbolOfType = questions.define(type => type.getSymbol.gen());
    this.aliasOfType = questions.define(type => type.getAliasSymbol.gen());
    this.constituentsOf = questions.define(type => type.getTypes.gen());
    this.targetOf = questions.define(type => type.getTarget.gen());
    this.typeArgumentsOf = questions.define(type => checker.getTypeArguments.gen(type));
    this.baseTypesOf = questions.define(type => checker.getBaseTypes.gen(type));
    this.constraintOf = questions.define(type => checker.getBaseConstraintOfType.gen(type));
    this.callSignaturesOf = questions.define(type => type.getCallSignatures.gen());
    this.returnTypeOf = questions.define(signature => signature.getReturnType.gen());
    this.parametersOf = questions.define(signature => signature.getParameters.gen());
  }

  /** All files of the program, those of packages and the platform too. */
  get fileNames(): readonly string[] {
    return (this.knownFileNames ??= this.program.getSourceFileNames());
  }

  propertyOf(type: Type, name: string): TsSymbol | undefined {
    const question = getOrCompute(this.properties, name, () =>
      this.questions.define((owner: Type) => this.checker.getPropertyOfType.gen(owner, name)),
    );
    return question(type);
  }
}

let factCount = 0;

/** Memoises a fact for each program. */
export function fact<Subject, Value>(
  compute: (facts: Facts, subject: Subject) => Value,
): (facts: Facts, subject: Subject) => Value {
  const slot = factCount++;
  return (facts, subject) => {
    const { memos } = facts;
    const known = memos.get(slot, subject);
    if (known !== ABSENT) return known as Value;
    const value = compute(facts, subject);
    memos.set(slot, subject, value);
    return value;
  };
}

/** The same for a fact that may turn out to depend on itself, and then has the value `whenCircular` there. */
export function recursiveFact<Subject, Value>(
  compute: (facts: Facts, subject: Subject) => Value,
  whenCircular: NoInfer<Value>,
): (facts: Facts, subject: Subject) => Value {
  const slot = factCount++;
  return (facts, subject) => {
    const { memos } = facts;
    const known = memos.get(slot, subject);
    if (known !== ABSENT) return known as Value;
    memos.set(slot, subject, whenCircular);
    try {
      const value = compute(facts, subject);
      memos.set(slot, subject, value);
      return value;
    } catch (error) {
      memos.set(slot, subject, ABSENT);
      throw error;
    }
  };
}
