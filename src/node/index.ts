// What only Node has, beside the `Platform`. `builtins.ts` is imported by name.
export * from './async-stack.js';
export * from './files.js';
export * from './json-lines.js';
export * from './natives.js';
export * from './pristine.js';
export * from './runner-scripts.js';
export * from './source-maps.js';
export * from './stack.js';
export * from './print.js';
export * from './temporary-folder.js';
export * from './thread.js';
export * from './undetected.js';
