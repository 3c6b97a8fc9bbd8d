// A Node process between the command and a runner, such as npm, Yarn or dotenv, has the user's NODE_OPTIONS without
// our flag, and may replace the variable or fill it in as it would without us. The flag is added as a child starts.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { addPreload, type Environment } from '../node/command/preload-flag.js';
import { type Launch, preloadFor, withPreload } from './launch.js';

type Start = (...args: unknown[]) => unknown;

/** What `spawn`, `fork`, `exec` and `execFile` all come down to. */
interface SpawnOptions {
  readonly file: string;
  readonly args: readonly string[];
  readonly envPairs: readonly string[];
  readonly cwd?: string;
}

interface SyncOptions {
  readonly env?: Environment;
  readonly cwd?: string | URL;
  readonly shell?: unknown;
}

/** Gives the command's temporary folder, or nothing once the command has ended or tests have begun in this process. */
type RunFolder = () => string | undefined;

function wrap(owner: object, name: string, change: (args: unknown[]) => unknown[]): void {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== 'function') return;
  const apply = (start: Start, self: unknown, args: unknown[]): unknown => Reflect.apply(start, self, change(args));
  Reflect.set(owner, name, new Proxy(original as Start, { apply }));
}

export function passOnToChildren(runFolder: RunFolder): void {
  const children = createRequire(import.meta.url)('node:child_process') as typeof import('node:child_process');
  // Bun and Deno have their own insides, so there the flag stays in the open.
  if (process.versions['bun'] ?? process.versions['deno'] ?? !('spawn' in children.ChildProcess.prototype))
    return addPreload(process.env, preloadFor(process.env));
  const prepare = (launch: Launch): Launch => {
    const folder = runFolder();
    return folder === undefined ? launch : withPreload(launch, folder);
  };

  wrap(children.ChildProcess.prototype, 'spawn', ([given]) => {
    const options = given as SpawnOptions;
    if (!Array.isArray(options?.args) || !Array.isArray(options.envPairs)) return [given];
    const [name, ...rest] = options.args as string[];
    const { args, env } = prepare({ ...options, args: rest, env: fromPairs(options.envPairs) });
    return [{ ...options, args: [name, ...args], envPairs: toPairs(env) }];
  });

  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    wrap(children, name, (given) => {
      const [file, second, third] = given;
      const hasArgs = name !== 'execSync' && (Array.isArray(second) || second == null);
      const options = ((hasArgs ? third : second) ?? {}) as SyncOptions;
      // Node has its own words for a wrong argument.
      if (typeof file !== 'string' || typeof options !== 'object' || runFolder() === undefined) return given;
      const { args, env } = prepare({
        file,
        args: hasArgs ? ((second ?? []) as unknown[]).map(String) : [],
        env: withInherited(options.env ?? process.env),
        cwd: options.cwd instanceof URL ? fileURLToPath(options.cwd) : (options.cwd ?? undefined),
      });
      return name === 'execSync' ? [file, { ...options, env }] : [file, args, { ...options, env }];
    });
  }

  wrap(process, 'execve', ([file, given = [], own = process.env]) => {
    if (typeof file !== 'string' || !Array.isArray(given)) return [file, given, own];
    const { args, env } = prepare({ file, args: given.slice(1) as string[], env: own as Environment });
    return [file, [...(given.slice(0, 1) as string[]), ...args], env];
  });
}

/** A native addon, such as node-pty, starts processes where we cannot see it. So from then on the flag is in the open. */
export function passOnToAddons(runFolder: RunFolder): void {
  wrap(process, 'dlopen', (args) => {
    if (runFolder() !== undefined) addPreload(process.env, preloadFor(process.env));
    return args;
  });
}

/** Node passes on the variables of an environment's prototype too. */
function withInherited(env: Environment): Environment {
  const all: Environment = {};
  for (const name in env) all[name] = env[name];
  return all;
}

function fromPairs(pairs: readonly string[]): Environment {
  // On Windows, a name may begin with `=`.
  const split = (pair: string, at = pair.indexOf('=', 1)): [string, string] => [pair.slice(0, at), pair.slice(at + 1)];
  return Object.fromEntries(pairs.map((pair) => split(pair)));
}

function toPairs(env: Environment): string[] {
  return Object.entries(env).map(([name, value]) => `${name}=${value}`);
}
