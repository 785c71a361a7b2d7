import { setFlagsFromString } from 'node:v8';

/**
 * The rules are much code with no hot spot. Node 20 would optimise most of it, on cores that the compiler needs, and for
 * longer than that pays back. Other versions of V8 name their flags differently, and complain of unknown ones.
 */
export function tuneEngine(): void {
  if (!process.versions.v8.startsWith('11.3.') || process.versions.bun) return;
  setFlagsFromString('--interrupt-budget=500000');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}

/** For a process that stays up. V8 would let what each edit leaves behind grow to four times the heap that is in use. */
export function collectGarbageSooner(): void {
  if (!process.versions.bun) setFlagsFromString('--heap-growing-percent=30');
}
