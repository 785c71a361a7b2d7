import type { InlineFunction } from '../../analysis/syntax/functions.js';
import { Refusal } from '../plan/refusal.js';
import { type Obstacle, obstacleToInlining } from '../propagate/inlining.js';

const OBSTACLE_TEXTS: Readonly<Record<Obstacle, string>> = {
  'own-context': 'uses its own `this` or `arguments`',
  generator: 'is a generator, or calls itself',
  recursion: 'is a generator, or calls itself',
  'default-or-rest': 'has default, rest or extra parameters',
  'extra-parameter': 'has default, rest or extra parameters',
  var: 'uses a `var` outside its block, or before it is set',
  using: 'declares a `using`',
};

/** Refuses a handler whose body cannot take its place. */
export function requireInlinable(handler: InlineFunction, argumentCount: number): void {
  const obstacle = obstacleToInlining(handler, { argumentCount, keepsBlock: false, scopesVars: true });
  if (obstacle) throw new Refusal(handler, `a handler ${OBSTACLE_TEXTS[obstacle]}`);
}
