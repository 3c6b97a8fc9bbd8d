export { configure } from './configure.js';
export type { Configuration } from './time/configuration.js';
export * from './futures/index.js';
export { allow } from './scope/allow.js';
export type { TestOptions } from './time/test-options.js';
export { explore, type ExploreOptions, slowed } from './explore/index.js';
export type { FindingKind, FindingLevel } from './scope/settings.js';
export * from './specs/index.js';
export * from './time/index.js';
