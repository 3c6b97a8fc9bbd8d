import { Error } from '../../platform/builtins.js';
import { withFrames } from '../../platform/index.js';
import type { Step } from '../session.js';
import { framesOfRegistration } from './registration.js';

/**
 * The error to fail with in place of `error`. Jest's timeout is a string, which it would print in quotes and with
 * escapes, above the stack of `registration`.
 */
export function withTimeoutNote(error: unknown, step: Step | undefined, registration: Error): unknown {
  const note = typeof error === 'string' && error.startsWith('Exceeded timeout of ') && step?.timeoutNote();
  return note ? withFrames(new Error(`thrown: "${error}"${note}`), framesOfRegistration(registration)) : error;
}
