// How tests replace a function or a module. The first group of each pattern is the name of what is replaced.

const QUOTED = String.raw`\s*['"\x60](?:node:)?([\w-]+)['"\x60]`;

function pattern(source: string): RegExp {
  return new RegExp(source, 'g');
}

export const FUNCTION_STUBS: readonly RegExp[] = [
  // `sinon.stub(fs, 'f')`, `jest.spyOn(fs, 'f')`, `mock.method(fs, 'f')`, `Object.defineProperty(fs, 'f')`
  pattern(String.raw`\b(?:stub|spy|spyOn|method|mock|mm|replace\w*|patch|defineProperty)\(\s*[^,;\n]{1,80},${QUOTED}`),
  // `sinon.mock(fs).expects('f')`, and rewire's `__set__('f')`
  pattern(String.raw`\.(?:expects|__set__)\(${QUOTED}`),
  // `fs.f = …`, but not a module's own export
  pattern(String.raw`(?<!\b(?:exports|this|prototype))\.(\w+Sync)\s*=(?!=)`),
  pattern(String.raw`\[${QUOTED}\]\s*=(?!=)`),
  // `f.mockReturnValue(…)`, `vi.mocked(fs.f)`
  pattern(String.raw`\b(\w+Sync)(?: as [^)\n]{1,80})?\)?\.mock`),
  pattern(String.raw`\bmocked\((?:\w+\.)?(\w+Sync)\b`),
  // Assignments and mocks of the functions of `fs` that take a callback
  pattern(String.raw`\bfs\.(\w+)(?:\s*=(?!=)|\.mock)`),
  pattern(String.raw`\bmocked\(fs\.(\w+)`),
];

export const MODULE_STUBS: readonly RegExp[] = [
  // Jest, Vitest, `node:test`, Bun, mockery, mock-require, testdouble, quibble and rewire
  pattern(String.raw`\b(?:mock|doMock|setMock|\w*[mM]ockModule|mock\.module|mockRequire)\(${QUOTED}`),
  pattern(
    String.raw`\b(?:registerMock|registerSubstitute|td\.replace\w*|quibble(?:\.esm)?|rewiremock|__set__)\(${QUOTED}`,
  ),
  // `sinon.stub(fs)`
  pattern(String.raw`\.stub\(\s*(\w+)\s*\)`),
];

/** Tools that load a module with other dependencies, which are the keys of an object. */
export const DEPENDENCY_INJECTORS = /\b(?:proxyquire|esmock|mockRequire|mockImport|requireInject|t\.mock\()/;

/** Those of them that are imported, and take the module first; and the rest. */
export const LOADING_INJECTORS: readonly string[] = ['proxyquire', 'esmock'];
export const OTHER_INJECTORS = /\b(?:mockRequire|mockImport|requireInject|t\.mock\()/;

/** Signs that a stand-in may go to every module that is loaded on the way. */
export const DEEP_INJECTION = /@(?:global|runtimeGlobal)\b|\besmock\b/;

/** A call that replaces one of the project's own modules. */
export const OWN_MODULE_MOCK = /\b(?:mock|doMock|setMock|\w*[mM]ockModule|mock\.module|rewire)\(\s*['"`][.@~#]/;

export const DEPENDENCY_KEY: RegExp = pattern(String.raw`[{,]\s*['"]?(?:node:)?([\w-]+)['"]?\s*(?=[:,}])`);

/** A package that puts other functions into `fs`. */
export const FILE_SYSTEM_PATCHER = /['"]fs-monkey['"]/;

/** A package that puts another disk under `fs`. From this version on, `fs/promises` sees it too. */
export const DISK_MOCK = { module: 'mock-fs', pattern: /['"]mock-fs['"]/, firstMajorWithPromises: 5 } as const;

/** A file that Jest or Vitest loads in place of a module. */
export const MANUAL_MOCK_PATH = /(?:^|\/)__mocks__\/(?:node:)?([\w-]+)(?:\/index)?\.[cm]?[jt]s$/;

/** The modules through which a test can replace a blocking function of `fs`. */
export const FILE_SYSTEM_MODULES: readonly string[] = ['fs', 'graceful-fs', 'fs-extra'];

/** A file of test cases, as against a helper or set-up file, whose stubs serve other files too. */
export const TEST_CASES_PATH = /\.(?:test|spec)\.[^/]+$/;

/** A file of any other name is one too if a statement of it starts a suite or a test, and none starts a root hook. */
export const TOP_LEVEL_TEST = /^(?:describe|suite|test|it)(?:\.\w+)*\(/m;
export const ROOT_HOOK = /^(?:before|beforeEach|suiteSetup|setup)\(|\bmochaHooks\b/m;

/** Stubs of Jest and Vitest, which give each file of test cases its own modules. Mocha shares them among all. */
export const ISOLATED_STUBS = /\b(?:jest|vi)\.(?:mock|doMock|spyOn)\(/;

/** A file that those runners may load without an import, going by its name or its folder. */
export const SET_UP_PATH = /set-?up[^/]*$|\/__mocks__\//i;

/** How the settings that name such files begin, and where they stand if not in code. */
export const SET_UP_OPTION = 'setupFiles';
export const RUNNER_MANIFESTS: readonly string[] = ['package.json', 'jest.config.json'];

/** Ways to load a module that no import shows. */
export const HIDDEN_LOAD =
  /\b(?:require|import)\((?!\s*['"][^'"]*['"]\s*\))|\b(?:(?:require|import)Actual|rewire|createRequire|mockery)\b/;

/** The specifier of an import. Prose such as "from `a.b`" or "from 'AC Power'" is none. */
export const WRITTEN_SPECIFIER: RegExp = pattern(
  String.raw`\b(?:from|import\s*\(?|require\s*\()\s*['"]([^'"\s%]+)['"]`,
);

/** The ways in which a test asks a spy what its function has returned or thrown. */
export const SPIED_OUTCOME =
  /\b(?:to\w*Return\w*|\w+ReturnedWith|mock\.results|returnValues?|(?:always)?[rR]eturned|(?:always)?[tT]hrew|thrown|exceptions?)\b(?<!\.and\.returnValues?)/;

/** The start of a call that inspects a spy, and does not run it. */
export const SPY_ASSERTION = /^(?:expect|assert|sinon\.assert)\b/i;
