// What Vitest's main process is about to do, which it shows once it has found its files.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { peek } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import type { RoundPolicy } from '../facts.js';
import type { MainVitest } from './main-internals.js';

const REACHED_POOLS = /^(?:forks|threads|vmForks|vmThreads)$/;

/** Does nothing for a Vitest whose class is out of sight, as that of 2.0 is, and gives false. The guard works without it. */
export async function watchMainProcess(folder: string, round: RoundPolicy | undefined): Promise<boolean> {
  const prototype = await vitestPrototype(folder);
  const initialize = prototype?.initializeGlobalSetup;
  if (!initialize) return false;
  emitEvent({ type: 'reached' });
  if (round) overrideOptions(prototype, round);
  prototype.initializeGlobalSetup = async function (this: MainVitest, files) {
    for (const { pool, project } of files) {
      if (project.config.browser?.enabled) emitEvent({ type: 'in browser' });
      else if (!REACHED_POOLS.test(pool ?? '')) emitEvent({ type: 'out of reach' });
    }
    const root = this.getRootProject?.() ?? this.getCoreWorkspaceProject?.();
    for (const project of new Set([root, ...files.map((file) => file.project)])) {
      if (project?.config.globalSetup?.length) (await import('./global-setup.js')).watchGlobalSetup(this, project);
    }
    return initialize.call(this, files);
  };
  return true;
}

/** The options have the flags and the config in them by then. The method has had two names, and Vitest 5 has none. */
function overrideOptions(prototype: MainVitest, { isHidden, isFirstRun }: RoundPolicy): void {
  const name = prototype._setServer ? '_setServer' : 'setServer';
  const { [name]: setServer, start } = prototype;
  if (!setServer) {
    prototype.start = function (this: MainVitest, ...args) {
      changeOptionsLate(this, { isHidden });
      return start.apply(this, args);
    };
    return;
  }
  prototype[name] = function (this: MainVitest, options, ...rest) {
    const silent = {
      reporters: ['dot'],
      reporter: undefined,
      outputFile: undefined,
      coverage: { ...(peek(options, 'coverage') as object), enabled: false },
      cache: false,
      bail: 0,
    };
    const changes = {
      watch: false,
      run: true,
      ...(!isFirstRun && { passWithNoTests: true, update: false }),
      ...(isHidden && silent),
    };
    return setServer.call(this, { ...options, ...changes }, ...rest);
  };
}

/** No entry exports the class, but the chunk that has it does. */
async function vitestPrototype(folder: string): Promise<MainVitest | undefined> {
  const chunks = join(folder, 'dist/chunks');
  const chunk = existsSync(chunks) && readdirSync(chunks).find((name) => /^cli-api\..*\.js$/.test(name));
  const exported = chunk ? ((await import(pathToFileURL(join(chunks, chunk)).href)) as Record<string, unknown>) : {};
  const found = Object.values(exported).find((value) => typeof value === 'function' && value.name === 'Vitest');
  return (found as { prototype: MainVitest } | undefined)?.prototype;
}

/** For a Vitest whose options we see only once they are resolved. No reporter has written anything by then. */
export function changeOptionsLate(
  vitest: { readonly config: object },
  { isHidden }: Pick<RoundPolicy, 'isHidden'>,
): void {
  const projects = (peek(vitest, 'projects') ?? []) as { readonly config: object }[];
  for (const { config } of [vitest, ...projects]) {
    const silent = { bail: 0, cache: false, coverage: { ...(peek(config, 'coverage') as object), enabled: false } };
    Object.assign(config, { watch: false }, isHidden && silent);
  }
  if (isHidden) Object.assign(vitest, { reporters: [] });
}
