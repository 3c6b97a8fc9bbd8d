// Vitest cannot be required, and its host awaits at the top level.
// @build import-only
export * from './specs.js';
export { describe, test } from './test.js';
