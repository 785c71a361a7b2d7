import { availableParallelism } from 'node:os';

export function threadCount(): number {
  return Number(process.env.AWAITFUL_THREADS) || availableParallelism();
}
