import { computeLineStarts, type SourceFile } from 'typescript/ast';
import type { API } from 'typescript/sync';
import { type Component, positionInFile } from '../components/component.js';
import type { StandIn } from '../components/stand-ins.js';

/** Every tree that the client decodes passes through one of these two private methods. */
interface CachingClient {
  readonly sourceFileCache: Record<'set' | 'attachFile', (...values: unknown[]) => SourceFile>;
}

const standInsByClient = new WeakMap<API, Map<string, StandIn>>();
const components = new WeakMap<SourceFile, Component>();

/** The component whose module a tree is. */
export function componentOf(file: SourceFile): Component | undefined {
  return components.get(file);
}

/** From now on, the trees of these modules have the names and the lines of their components. */
export function presentAsComponents(api: API, standIns: readonly StandIn[]): void {
  if (standIns.length === 0) return;
  const byModule = standInsByClient.get(api) ?? watchTrees(api);
  for (const standIn of standIns) byModule.set(standIn.module, standIn);
}

function watchTrees(api: API): Map<string, StandIn> {
  const byModule = new Map<string, StandIn>();
  const cache = (api as unknown as CachingClient).sourceFileCache;
  for (const method of ['set', 'attachFile'] as const) {
    const store = cache[method].bind(cache);
    cache[method] = (...values) => {
      const tree = store(...values);
      const standIn = byModule.get(tree.fileName);
      if (standIn) present(tree, standIn);
      return tree;
    };
  }
  standInsByClient.set(api, byModule);
  return byModule;
}

function present(tree: SourceFile, { file, component }: StandIn): void {
  const lineStarts = computeLineStarts(component.text);
  const placeOf = tree.getLineAndCharacterOfPosition.bind(tree);
  components.set(tree, component);
  Object.defineProperties(tree, {
    fileName: { value: file },
    getLineStarts: { value: () => lineStarts },
    getLineAndCharacterOfPosition: { value: (position: number) => placeOf(positionInFile(component, position)) },
  });
}
