import { inspect } from '../node/builtins.js';
import { printToStderr } from '../node/index.js';
import { Error } from '../platform/builtins.js';

/** A mistake on the command line or in the installation, which needs a message and no stack. */
export class UsageError extends Error {}

/** Prints what stopped the command, and gives the code to exit with. */
export function reportError(error: unknown): number {
  printToStderr(error instanceof UsageError ? `whenready: ${error.message}` : inspect(error));
  return error instanceof UsageError ? 2 : 1;
}
