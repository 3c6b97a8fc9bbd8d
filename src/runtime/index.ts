// What we take from Node: stacks and places in source, shared state, argument checks and printing. Begin with
// `builtins.ts`. That one is imported by name, so that a reader sees which globals a file has replaced. So is a type
// that public declarations mention, since those must not lead to Node's.
export * from './arguments.js';
export * from './async-stack.js';
export * from './call-sites.js';
export * from './classes.js';
export * from './errors.js';
export * from './faults.js';
export * from './files.js';
export * from './forward.js';
export * from './frames.js';
export * from './json-lines.js';
export * from './kinds.js';
export * from './natives.js';
export * from './pristine.js';
export * from './runners.js';
export * from './shared.js';
export * from './show.js';
export * from './source-maps.js';
export * from './stack.js';
export * from './stamp.js';
export * from './temporary-folder.js';
export * from './traces.js';
export * from './undetected.js';
