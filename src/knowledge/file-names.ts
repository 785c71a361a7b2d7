// Names of files and folders that mean the same in every JavaScript project.

import { setOf } from './set-of.js';

/** Folders of dependencies, version control and build tools. */
export const NEVER_SOURCE_FOLDERS = setOf(
  'node_modules bower_components jspm_packages .git .hg .yarn .next .nuxt .svelte-kit .turbo .cache',
);

export const MINIFIED_FILE = /\.min\.[cm]?js$/;

/** For a path relative to the workspace. `lib` and `build` hold source as often as not. */
export const BUILT_PATH = /(?:^|\/)dist\//;

/** In the order in which an import tries them. */
export const SOURCE_EXTENSIONS: readonly string[] = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/** The configs that an editor looks for, in order. */
export const PROJECT_CONFIGS: readonly string[] = ['tsconfig.json', 'jsconfig.json'];

/** A folder with one of these has a say in how the imports under it are resolved. */
export const RESOLVING_FILES: ReadonlySet<string> = new Set(['package.json', 'node_modules', ...PROJECT_CONFIGS]);

/** The configs that a package is usually built with. */
export const BUILD_CONFIG = /^tsconfig(?:\.(?:build|lib|esm|cjs))?\.json$/;

/** The start of a built file's path within its package. */
export const USUAL_OUTPUT_FOLDER = /^(?:dist|lib|build|out|types)(?:\/(?:esm|cjs|es|commonjs|types))?\//;

/** A path or a name of a file that is no source, but may say how sources are found or checked. */
export const SETTINGS_FILE = /\.json$|(?:^|\/)(?:\.gitignore|pnpm-workspace\.yaml)$/;

export const YAML_FILE = /\.yaml$/;

/** Yarn's map of a Plug'n'Play install. The first that is there holds it. */
export const PNP_MAPS: readonly string[] = ['.pnp.data.json', '.pnp.cjs', '.pnp.js'];
export const PNP_FILE = /(?:^|\/)\.pnp\.(?:c?js|loader\.mjs|data\.json)$/;

/** A path that a package manager writes. */
export const INSTALLED_FILE = /(?:^|\/)node_modules\/|(?:^|\/)package-lock\.json$/;

/** A specifier such as `..` or `./models/`, which cannot mean a file of that name. */
export const NAMES_FOLDER = /(?:^|\/)\.*$/;

export const SERVED_PATH = /(?:^|\/)(?:public|static|assets|vendor|wwwroot)\//;
