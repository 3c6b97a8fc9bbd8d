export * from './specs.js';
export { test } from './test.js';
