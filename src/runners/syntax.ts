// For a host whose runner has assertions or promises with rules of their own: the user's source, as the audit reads it.
export type { Library } from '../guard/observers/library.js';
export * from '../guard/source/nodes.js';
export { parsedAt, type ParsedLocation, siteAt } from '../guard/source/place.js';
export { isNegative, passesAnyPromise, type Site } from '../guard/source/sites.js';
export type { Syntax } from '../guard/source/syntax.js';
export type { TestSource } from '../guard/source/test-source.js';
