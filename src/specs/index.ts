// The spec styles, with their fixtures and outcomes. Begin with `styles.ts`, which spells one `tree.ts` in six ways.
// `register.ts` gives the tree to the runner, and `run-test.ts` runs one test.
export { type Assertion, succeed } from '../scope/assertion.js';
export { afterWord } from './after-word.js';
export { assume, cancel, fail, pending, pendingUntilFixed } from './endings.js';
export { type Fixture, fixture, type TestData } from './fixture.js';
export { intercept } from './intercept.js';
export type { Outcome } from './outcome.js';
export type { FeatureSpec, FlatSpec, FreeSpec, FunSpec, FunSuite, WordSpec } from './style-types.js';
export { withClue } from './with-clue.js';
