// Names that test frameworks have in common.

import { setOf } from './set-of.js';

export const TEST_CALLS = setOf('test it describe suite before after beforeEach afterEach beforeAll afterAll');

/** What an assertion starts with. */
export const ASSERTIONS = setOf('expect assert');

/** Methods of browser drivers that wait for a fixed time. */
export const TEST_SLEEPS = setOf('waitForTimeout');

/** How a file turns on the fake timers of Jest, Vitest, Sinon, `node:test`, Playwright or Angular. */
export const FAKE_TIMERS = /useFakeTimers|timers\.enable|FakeTimers\.install|clock\.install|fakeAsync/;

/** For a path relative to the workspace, so that a checkout under some `test/` folder is not all tests. */
export const TEST_PATH = /\.(?:test|spec)\.[^/]+$|(?:^|\/)tests?\.[cm]?js$|(?:^|\/)(?:tests?|__tests__)\//;

/** Functions that run their first argument and want it to throw at once, or not to. */
export const THROW_ASSERTIONS = setOf('throws doesNotThrow');
/** The same as matchers of `expect(fn)`. */
export const THROW_MATCHERS = setOf('toThrow toThrowError throw throws');
/** The last word of any assertion that runs a function to see whether it throws. */
export const THROW_WORD = /^(?:[tT]hrows?|doesNotThrow|throwError|toThrow(?:Error|Matching)?)$/;
/** What assertions of Chai and should.js start with, and the getter that they put on every object. */
export const SHOULD = 'should';
/** What makes such a matcher wait for a promise. */
export const PROMISE_MODIFIERS = setOf('rejects resolves eventually');
/** Packages whose `throws` does not wait, as that of some test runners does. */
export const ASSERTION_PACKAGES = /^(?:node:assert|chai#)/;

/** The methods by which Jest, Vitest, Sinon and Jasmine put a function in the place of another. */
export const FAKE_INSTALLERS = setOf('mockImplementation mockImplementationOnce callsFake callFake');

/** Assertions that take a promise first. */
export const PROMISE_ASSERTIONS = setOf(
  'rejects doesNotReject throwsAsync notThrowsAsync isRejected isFulfilled becomes expectAsync',
);

/** Words of a matcher which say that its subject is a promise. */
export const PROMISE_MATCHERS = setOf(
  'rejects resolves eventually rejected rejectedWith fulfilled fulfilledWith become',
);

/** Text with which a test puts something else in the place of a module. */
export const MODULE_MOCKING = /\b(?:jest|vi)\.(?:mock|doMock)\(/;

export const ASSERT = 'assert';

/** React's `act` always gives a thenable, whatever its typings say, and has finished at once for a plain callback. */
export const ACT = 'act';
