import { peek } from '../platform/index.js';
import { writeSync } from './builtins.js';
import { blockThread } from './pristine.js';
import { builtinModule, mainProcess } from './thread.js';

const { Buffer: Bytes } = builtinModule('node:buffer');

/** In milliseconds, and how often in a row. */
const [PAUSE, MOST_REFUSALS] = [5, 2000];

/** Writes to standard error directly: a runner may have replaced `console`, and reporters own standard output. */
export function printToStderr(text: string): void {
  write(2, `${withoutCiCommands(text)}\n`);
}

export function printToStdout(text: string): void {
  write(1, `${text}\n`);
}

function write(descriptor: 1 | 2, text: string): void {
  let rest = Bytes.from(text);
  for (let refusals = 0; rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(descriptor, rest));
      refusals = 0;
    } catch (error) {
      // A pipe that is full takes no more until its reader has caught up. At exit, no stream would get to try again.
      if (peek(error, 'code') !== 'EAGAIN' || ++refusals > MOST_REFUSALS)
        return void mainProcess[descriptor === 1 ? 'stdout' : 'stderr'].write(rest);
      blockThread(PAUSE);
    }
  }
}

/** GitHub Actions takes a line that starts with `::`, or has `##[` in it, for a command. A title or a message must forge none. */
function withoutCiCommands(text: string): string {
  return text.replace(/^([^\S\r\n]*)::/gm, '$1\\::').replaceAll('##[', '##\\[');
}
