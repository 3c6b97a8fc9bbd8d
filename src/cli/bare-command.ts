// What a round asks of the processes between the command and the tests.
// @build entry
import { ChildProcess, spawnSync } from 'node:child_process';
import { withoutFlags } from '../node/command/flags.js';

const internals = process as unknown as { reallyExit(code: number): never };

/** For a `node --test`, whose flags have been read before any JavaScript runs. It runs again without those that `match`. */
export function dropFlags(match: RegExp): void {
  const bare = withoutFlags(process.execArgv, match);
  const options = process.env['NODE_OPTIONS']?.split(' ') ?? [];
  const bareOptions = withoutFlags(options, match);
  if (bare.length + bareOptions.length === process.execArgv.length + options.length) return;
  const env = { ...process.env, ...(options.length > 0 && { NODE_OPTIONS: bareOptions.join(' ') }) };
  process.exit(spawnSync(process.execPath, [...bare, ...process.argv.slice(1)], { stdio: 'inherit', env }).status ?? 1);
}

/** For c8 or nyc, which may also load a compiler. It starts its command as usual, and ends before it reports. */
export function skipCoverageReport(): void {
  const prototype = ChildProcess.prototype as unknown as {
    spawn(this: ChildProcess, options: { envPairs: string[] }): unknown;
  };
  const [{ spawn }, { reallyExit }] = [prototype, internals];
  prototype.spawn = function (options) {
    // The tool also starts a watchdog, which has no output.
    const result = spawn.call(this, {
      ...options,
      envPairs: options.envPairs.filter((pair) => !pair.startsWith('NODE_V8_COVERAGE=')),
    });
    if (!this.spawnargs.includes('-e')) this.prependListener('exit', () => reallyExit.call(process, 0));
    return result;
  };
}
