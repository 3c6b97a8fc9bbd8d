import { process } from '../runtime/builtins.js';
import { shared } from '../runtime/index.js';

let isTracingAll: boolean | undefined;

/** Whether the user has lifted the budgets of traces. Read once, since a test may clear the environment. */
export const tracesAll = (): boolean =>
  (isTracingAll ??= shared('traces-all', () => process.env['WHENREADY_TRACE'] === 'all'));
