import * as v from 'valibot';
import { AwaitfulError } from '../../support/errors.js';
import { parseJsonc, validate } from '../../support/json.js';
import { folderOf, resolvePath } from '../../support/paths.js';

/** One package as Yarn has installed it. A package with peers has one for each set of them. */
export interface Instance {
  readonly id: string;
  readonly name: string;
  /** May lead into a zip file. */
  readonly location: string;
  /** A workspace or a linked folder, which is read where it is. */
  readonly isLinked: boolean;
  /** The id of the instance behind each name that it may import. */
  readonly dependencies: ReadonlyMap<string, string>;
}

export interface PackageMap {
  readonly instances: readonly Instance[];
  /** What a package gets for a name that it has not declared. */
  readonly fallbacks: ReadonlyMap<string, string>;
}

/** Names become paths, so none may lead upwards. */
const nameSchema = v.pipe(v.string(), v.regex(/^(?:@[^/\\]+\/)?(?!\.\.?$)[^/\\]+$/, 'is no name of a package'));
/** A reference; a name and a reference, for an alias; or nothing, for a missing peer. */
const targetSchema = v.nullable(v.union([v.string(), v.tuple([v.string(), v.string()])]));
const dependenciesSchema = v.array(v.tuple([nameSchema, targetSchema]));
const instanceSchema = v.object({
  packageLocation: v.string(),
  packageDependencies: dependenciesSchema,
  linkType: v.string(),
});
const mapSchema = v.object({
  fallbackPool: v.optional(dependenciesSchema, []),
  packageRegistryData: v.array(
    v.tuple([v.nullable(nameSchema), v.array(v.tuple([v.nullable(v.string()), instanceSchema]))]),
  ),
});

/** Yarn 4 holds the JSON in a string, and Yarn 2 and 3 as an argument. */
const AS_STRING = /\bRAW_RUNTIME_STATE =\s*'([^]*?\n\})';/;
const AS_ARGUMENT = /\breturn hydrateRuntimeState\((\{[^]*?\}), \{basePath/;
const VIRTUAL_FOLDER = /\/(?:__virtual__|\$\$virtual)\/[^/]+\/(\d+)(?=\/|$)/;

/** Takes the data out of the text of `.pnp.cjs`, which is the project's code and so is never run. */
export function parsePackageMap(file: string, text: string): PackageMap {
  const { packageRegistryData, fallbackPool } = validate(mapSchema, parseJsonc(jsonIn(file, text), file), file);
  const instances = packageRegistryData.flatMap(([name, versions]) =>
    versions.map(([reference, { packageLocation, packageDependencies, linkType }]) => {
      const location = withoutVirtualFolder(resolvePath(folderOf(file), packageLocation));
      return {
        id: idOf(name, reference),
        name: name ?? '',
        location,
        isLinked: linkType === 'SOFT' && !location.includes('.zip/'),
        dependencies: idsOf(packageDependencies),
      };
    }),
  );
  const top = instances.find(({ name }) => name === '');
  return { instances, fallbacks: new Map([...idsOf(fallbackPool), ...(top?.dependencies ?? [])]) };
}

function jsonIn(file: string, text: string): string {
  if (file.endsWith('.json')) return text;
  const unescaped = AS_STRING.exec(text)?.[1]?.replace(/\\(?:\r?\n|(.))/g, '$1');
  const json = unescaped ?? AS_ARGUMENT.exec(text)?.[1];
  if (json !== undefined) return json;
  throw new AwaitfulError(`${file}: no map of packages was found. Plug'n'Play is supported from Yarn 2 onwards.`);
}

function idOf(name: string | null, reference: string | null): string {
  return `${name}@${reference}`;
}

function idsOf(dependencies: v.InferOutput<typeof dependenciesSchema>): Map<string, string> {
  return new Map(
    dependencies.map(([name, target]) => [name, Array.isArray(target) ? idOf(...target) : idOf(name, target)]),
  );
}

/** `a/__virtual__/hash/2/b` stands for `a/../../b`. */
function withoutVirtualFolder(location: string): string {
  return resolvePath(location.replace(VIRTUAL_FOLDER, (_, levels: string) => '/..'.repeat(Number(levels))));
}
