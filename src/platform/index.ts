// `builtins.ts` is imported by name, so that a reader sees which globals a file has replaced. So is a type that public
// declarations mention, since those must not lead to a platform's own.
export * from './arguments.js';
export * from './bisect.js';
export * from './classes.js';
export * from './current.js';
export * from './errors.js';
export * from './faults.js';
export * from './forward.js';
export * from './frames.js';
export * from './hash.js';
export * from './kinds.js';
export * from './locations.js';
export * from './notes.js';
export * from './platform.js';
export * from './restating.js';
export * from './show.js';
export * from './singletons.js';
export * from './stamp.js';
export * from './traces.js';
