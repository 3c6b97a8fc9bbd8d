// Shows what an importer of node:assert gets. See builtin-exports.ts.
export { default as assert } from 'node:assert';
