import { setOf } from './set-of.js';

/** The methods by which Jest, Vitest, Sinon and Jasmine put a function in the place of another. */
export const FAKE_INSTALLERS = setOf('mockImplementation mockImplementationOnce callsFake callFake');
