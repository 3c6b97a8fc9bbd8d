import './hosts/traits.js';

export { type Configuration, configure } from './configure.js';
export * from './futures/index.js';
export { allow } from './guard/allow.js';
export type { TestOptions } from './guard/test-options.js';
export { explore, type ExploreOptions, slowed } from './races/index.js';
export type { FindingKind, FindingLevel } from './scope/settings.js';
export * from './specs/index.js';
export * from './time/index.js';
