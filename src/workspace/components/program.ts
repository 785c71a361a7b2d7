import type { SourceFile } from 'typescript/ast';
import type { Diagnostic, Program as CompilerProgram } from 'typescript/sync';
import { positionInFile } from './component.js';
import type { StandIn } from './stand-ins.js';

/** The compiler's program, in which components go by their own names. */
export class Program {
  readonly inner: CompilerProgram;
  private readonly byFile: ReadonlyMap<string, StandIn>;
  private readonly byModule: ReadonlyMap<string, StandIn>;
  private readonly madeUp: ReadonlySet<string>;

  /** `madeUp` are the files that only the compiler has. */
  constructor(inner: CompilerProgram, standIns: readonly StandIn[], madeUp: Iterable<string>) {
    this.inner = inner;
    this.byFile = new Map(standIns.map(standIn => [standIn.file, standIn]));
    this.byModule = new Map(standIns.map(standIn => [standIn.module, standIn]));
    this.madeUp = new Set(madeUp);
  }

  getSourceFile(file: string): SourceFile | undefined {
    return this.inner.getSourceFile(this.moduleFor(file));
  }

  getSourceFileNames(): string[] {
    return [...this.inner.getSourceFileNames().filter(file => !this.madeUp.has(file)), ...this.byFile.keys()];
  }

  getSyntacticDiagnostics(files: readonly string[]): Complaint[] {
    const diagnostics = this.inner.getSyntacticDiagnostics(files.map(file => this.moduleFor(file)));
    return diagnostics.map(diagnostic => this.inOwnFile(diagnostic));
  }

  getSemanticDiagnostics(files: readonly string[]): Complaint[] {
    const diagnostics = this.inner.getSemanticDiagnostics(files.map(file => this.moduleFor(file)));
    return diagnostics.map(diagnostic => this.inOwnFile(diagnostic));
  }

  private moduleFor(file: string): string {
    return this.byFile.get(file)?.module ?? file;
  }

  private inOwnFile(diagnostic: Diagnostic): Complaint {
    const standIn = this.byModule.get(diagnostic.fileName ?? '');
    if (!standIn) return diagnostic;
    return { ...diagnostic, fileName: standIn.file, pos: positionInFile(standIn.component, diagnostic.pos) };
  }
}

/** What of a diagnostic is true of a component's file too. */
interface Complaint extends Pick<Diagnostic, 'category' | 'code' | 'text' | 'pos'> {
  readonly fileName?: string | undefined;
}
