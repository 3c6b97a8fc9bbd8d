/** A mistake on the command line or in the installation, which needs a message and no stack. */
export class UsageError extends Error {}

/** Prints what stopped the command, and gives the code to exit with. */
export function reportError(error: unknown): number {
  console.error(error instanceof UsageError ? `whenready: ${error.message}` : error);
  return error instanceof UsageError ? 2 : 1;
}
