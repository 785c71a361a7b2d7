import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstCallsOn, reachability } from '../../src/analysis/summaries/reach.js';
import { Program } from '../support/program.js';

const { facts } = new Program('');

/** A summary over a graph of numbers, in which each link is named after its two ends. */
function routesIn(successorsOf, isHit) {
  const routeOf = reachability((_facts, from) => ({
    hit: isHit(from) ? from : undefined,
    links: successorsOf(from).map(to => ({ via: `${from}>${to}`, to })),
  }));
  return start => routeOf(facts, start);
}

test('a route is the shortest, and of those the earliest', () => {
  const graph = [[1, 2, 3], [2], [4], [4], []];
  const route = routesIn(
    from => graph[from],
    node => node === 4,
  )(0);
  expect(route).toMatchObject({ hit: 4, length: 2 });
  expect(firstCallsOn(route)).toEqual(['0>2', '2>4']);
});

test('a cycle without a hit has no route', () => {
  expect(
    routesIn(
      from => [(from + 1) % 3],
      () => false,
    )(0),
  ).toBeUndefined();
});

test('a long chain needs no stack, and only its start is shown', () => {
  const route = routesIn(
    from => [from + 1],
    node => node === 20_000,
  )(0);
  expect(route.length).toBe(20_000);
  expect(firstCallsOn(route)).toHaveLength(8);
});

test('no answer depends on what was asked before', () => {
  const nodes = [0, 1, 2, 3, 4, 5, 6];
  const graphs = fc.array(fc.subarray(nodes, { maxLength: 3 }), { minLength: nodes.length, maxLength: nodes.length });
  const orders = fc.shuffledSubarray(nodes, { minLength: nodes.length });
  const property = fc.property(graphs, fc.subarray(nodes, { maxLength: 2 }), orders, (graph, hits, order) => {
    const summary = () =>
      routesIn(
        from => graph[from],
        node => hits.includes(node),
      );
    const shared = summary();
    for (const start of order) expect(shared(start)).toEqual(summary()(start));
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) });
});
