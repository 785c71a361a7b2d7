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
import type { Program } from '../workspace/components/program.js';
import type { Project } from '../workspace/projects/projects.js';
import type { Codebase } from './codebase.js';
import { Questions } from './questions.js';

type Question<Subject, Answer> = (subject: Subject) => Answer;

/**
 * One program, and all that has been learnt about it. Every question is memoised. Those about nodes, which are many,
 * are batched too: see `Questions`. Those about types and symbols are shared by many nodes, and are asked at once.
 */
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
    const checker = (this.checker = program.inner.getProject().checker);
    this.typeOf = this.questions.define(
      node => checker.getTypeAtLocation(node),
      nodes => checker.getTypeAtLocation(nodes),
    );
    this.symbolAt = this.questions.define(
      node => checker.getSymbolAtLocation(node),
      nodes => checker.getSymbolAtLocation(nodes),
    );
    this.typeOfSymbol = memoised(symbol => checker.getTypeOfSymbol(symbol));
    this.contextualTypeOf = memoised(node => checker.getContextualType(node as ts.Expression));
    this.resolvedSignatureOf = memoised(call => checker.getResolvedSignature(call));
    this.aliasTargetOf = memoised(symbol => checker.getAliasedSymbol(symbol));
    this.parentOf = memoised(symbol => symbol.getParent());
    this.symbolOfType = memoised(type => type.getSymbol());
    this.aliasOfType = memoised(type => type.getAliasSymbol());
    this.constituentsOf = memoised(type => type.getTypes());
    this.targetOf = memoised(type => type.getTarget());
    this.typeArgumentsOf = memoised(type => checker.getTypeArguments(type));
    this.baseTypesOf = memoised(type => checker.getBaseTypes(type));
    this.constraintOf = memoised(type => checker.getBaseConstraintOfType(type));
    this.callSignaturesOf = memoised(type => type.getCallSignatures());
    this.returnTypeOf = memoised(signature => signature.getReturnType());
    this.parametersOf = memoised(signature => signature.getParameters());
  }

  propertyOf(type: Type, name: string): TsSymbol | undefined {
    let question = this.properties.get(name);
    if (!question)
      this.properties.set(name, (question = memoised(owner => this.checker.getPropertyOfType(owner, name))));
    return question(type);
  }
}

function memoised<Subject, Answer>(ask: Question<Subject, Answer>): Question<Subject, Answer> {
  const answers = new Map<Subject, Answer>();
  return subject => {
    if (!answers.has(subject)) answers.set(subject, ask(subject));
    return answers.get(subject) as Answer;
  };
}

let factCount = 0;

/** Memoises a fact for each program. */
export function fact<Subject, Value>(
  compute: (facts: Facts, subject: Subject) => Value,
): (facts: Facts, subject: Subject) => Value {
  const slot = factCount++;
  return (facts, subject) => {
    const memo = (facts.memos[slot] ??= new Map());
    const known = memo.get(subject);
    if (known !== undefined || memo.has(subject)) return known as Value;
    const value = compute(facts, subject);
    memo.set(subject, value);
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
    const memo = (facts.memos[slot] ??= new Map());
    const known = memo.get(subject);
    if (known !== undefined || memo.has(subject)) return known as Value;
    memo.set(subject, whenCircular);
    try {
      const value = compute(facts, subject);
      memo.set(subject, value);
      return value;
    } catch (error) {
      memo.delete(subject);
      throw error;
    }
  };
}
