import { process } from '../builtins.js';
import { threadSingleton } from '../index.js';

let isTracingAll: boolean | undefined;

/** Whether the user has lifted the budgets of traces. Read once, since a test may clear the environment. */
export const tracesAll = (): boolean =>
  (isTracingAll ??= threadSingleton('traces-all', () => process.env['WHENREADY_TRACE'] === 'all'));
