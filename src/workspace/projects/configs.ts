import type { API } from 'typescript/sync';
import { BUILD_CONFIG, PROJECT_CONFIGS } from '../../knowledge/file-names.js';
import { closureOf, getOrCompute } from '../../support/collections.js';
import { AwaitfulError } from '../../support/errors.js';
import { childPath, enclosingFolders, folderOf, isComponentPath, isInside, resolvePath } from '../../support/paths.js';
import { includesComponent, isUnderInclude } from '../components/ownership.js';
import type { Workspace } from '../workspace.js';
import { topOf } from './bounds.js';
import { configFileAt, emptyTsconfig, readTsconfig, type Tsconfig } from './tsconfig.js';

/** Finds the tsconfigs that bear on a file, and reads each once. */
export class Configs {
  /** The one that `--project` names. */
  readonly forced: Tsconfig | undefined;
  /** What is wrong with each config that the run has done without. */
  readonly passedOver = new Map<string, string>();
  private readonly byFile = new Map<string, Tsconfig>();
  private readonly candidates = new Map<string, readonly Tsconfig[]>();
  private readonly starts = new Map<string, Tsconfig>();
  private readonly top: string;
  private readonly api: API;
  private readonly workspace: Workspace;

  constructor(api: API, workspace: Workspace) {
    this.api = api;
    this.workspace = workspace;
    this.top = topOf(workspace);
    if (workspace.project === undefined) return;
    const file = configFileAt(resolvePath(workspace.cwd, workspace.project));
    if (!workspace.disk.exists(file)) throw new AwaitfulError(`No such project: ${workspace.display(file)}`);
    this.forced = this.at(file);
  }

  get loaded(): Tsconfig[] {
    return [...this.byFile.values()];
  }

  /** The config that includes a file. */
  ownerOf(file: string): Tsconfig | undefined {
    if (isComponentPath(file)) return this.candidatesFor(file).find(config => includesComponent(config, file));
    return this.candidatesFor(file).find(config => config.fileNames.has(file));
  }

  /** What is wrong with the nearest config, for a file that no other one includes. */
  faultFor(file: string): string | undefined {
    const [nearest] = this.candidatesFor(file);
    const fault = nearest && this.passedOver.get(nearest.file);
    return fault === undefined || this.ownerOf(file) ? undefined : fault;
  }

  /** The config whose options a loose file borrows: best one that only excludes it. A solution file has none to lend. */
  lenderFor(file: string): Tsconfig | undefined {
    const configs = this.candidatesFor(file).filter(config => isInside(folderOf(config.file), file));
    const lenders = configs.filter(config => config.fileNames.size > 0);
    const nearest = lenders.filter(config => folderOf(config.file) === folderOf(lenders[0]?.file ?? file));
    return nearest.find(config => isUnderInclude(config, file)) ?? lenders[0] ?? configs[0];
  }

  /** The configs that might include a file, nearest first. */
  candidatesFor(file: string): readonly Tsconfig[] {
    const folder = folderOf(file);
    return getOrCompute(this.candidates, folder, () => this.above(folder).flatMap(each => this.withReferences(each)));
  }

  /** The configs that the package in a folder may be built with. */
  forBuilding(folder: string): Tsconfig[] {
    const entries = this.workspace.tree.list(folder).filter(({ name }) => BUILD_CONFIG.test(name));
    return entries.flatMap(({ name }) => this.withReferences(this.startAt(childPath(folder, name))));
  }

  withReferences(start: Tsconfig): Tsconfig[] {
    return [...closureOf([start], config => config.references.map(file => this.referencedBy(config, file)))];
  }

  private referencedBy(config: Tsconfig, file: string): Tsconfig {
    const { workspace } = this;
    if (workspace.disk.exists(file)) return this.at(file);
    const problem = `the referenced project ${workspace.display(file)} does not exist`;
    throw new AwaitfulError(`${workspace.display(config.file)}: ${problem}.`);
  }

  private above(start: string): Tsconfig[] {
    const { disk, root } = this.workspace;
    const files = enclosingFolders(start)
      .flatMap(folder => PROJECT_CONFIGS.map(name => childPath(folder, name)))
      .filter(file => disk.exists(file));
    if (this.forced) return [this.forced];
    // A config above the workspace belongs to some other project, unless there is no other.
    const own = files.filter(file => isInside(root, file));
    return (own.length > 0 ? own : files.slice(0, 1)).map(file => this.startAt(file));
  }

  /** A config that is found by its place. If it cannot be read and the run can do without it, its files are loose. */
  private startAt(file: string): Tsconfig {
    return getOrCompute(this.starts, file, () => {
      try {
        this.withReferences(this.at(file));
        return this.at(file);
      } catch (error) {
        if (!(error instanceof AwaitfulError) || this.workspace.needsConfigIn(folderOf(file))) throw error;
        this.passedOver.set(file, error.message);
        return emptyTsconfig(file);
      }
    });
  }

  private at(file: string): Tsconfig {
    const { disk, cwd } = this.workspace;
    return getOrCompute(this.byFile, file, () => readTsconfig(this.api, disk, file, cwd, this.top));
  }
}
