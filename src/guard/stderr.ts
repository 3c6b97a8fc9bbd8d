import { writeSync } from 'node:fs';

// Kept from before any test could mock it.
const write = writeSync;

/** Writes to standard error directly: a runner may have replaced `console`, and reporters own standard output. */
export function printToStderr(text: string): void {
  try {
    write(2, `${text}\n`);
  } catch {
    process.stderr.write(`${text}\n`);
  }
}
