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
export const TEST_PATH = /\.(?:test|spec)\.[^/]+$|(?:^|\/)(?:tests?|__tests__)\//;
