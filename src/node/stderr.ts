import { writeSync } from './builtins.js';
import { mainProcess } from './thread.js';

/** Writes to standard error directly: a runner may have replaced `console`, and reporters own standard output. */
export function printToStderr(text: string): void {
  try {
    writeSync(2, `${text}\n`);
  } catch {
    mainProcess.stderr.write(`${text}\n`);
  }
}
