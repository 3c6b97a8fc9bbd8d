// @build entry
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { classNameOf, peek, unsupported } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import type { RoundPolicy } from '../facts.js';
import { setupFileOf } from '../installation.js';
import { FILTER_FIELD } from './error-filter.js';
import { vitestFacts } from './facts.js';
import { changeOptionsLate, watchMainProcess } from './main-process.js';

/** What a worker is told of the files that it is to run. */
interface Context {
  readonly config?: { readonly setupFiles?: string[]; readonly snapshotOptions?: object };
}

type AddSetup = (context: Context | undefined) => Context | undefined;

type Classes = Record<string, { prototype: object } | undefined>;

interface PoolWorker {
  send?: (request: { readonly context?: Context | undefined }) => void;
}

interface Tinypool {
  run?: (context: Context | undefined, ...rest: unknown[]) => unknown;
}

interface Sequencer {
  readonly ctx: {
    readonly config: {
      readonly onUnhandledError?: unknown;
      readonly dangerouslyIgnoreUnhandledErrors?: boolean;
      readonly watch?: boolean;
      readonly reporters?: readonly unknown[];
    };
  };
  sort: (...args: unknown[]) => unknown;
}

/** A file to run. Vitest 2.0 has a pair. */
type Specification = { readonly moduleId: string } | readonly [project: unknown, file: string];

const importFile = (file: string): Promise<Classes> => import(pathToFileURL(file).href) as Promise<Classes>;

/**
 * Makes the Vitest in `folder` run our setup in every project. Vitest has no flag for that, so it is added to the
 * config on its way to each worker.
 */
export async function attach(folder: string, round: RoundPolicy | undefined): Promise<void> {
  const setupFile = setupFileOf(vitestFacts, 'esm');
  const api = await importFile(join(folder, 'dist/node.js'));
  const hasOptionsOfRound = await watchMainProcess(folder, round);
  const filters = watchConfig(api['BaseSequencer']?.prototype as Sequencer | undefined);
  const addSetup: AddSetup = (context) => {
    if (!context?.config?.setupFiles) return context;
    const setupFiles = [setupFile.replaceAll('\\', '/'), ...context.config.setupFiles];
    const silent = round?.isFirstRun === false && {
      snapshotOptions: { ...context.config.snapshotOptions, updateSnapshot: 'none' },
    };
    return { ...context, config: { ...context.config, setupFiles, [FILTER_FIELD]: filters(), ...silent } };
  };

  if (round) leaveOutFiles(api['BaseSequencer']?.prototype as Sequencer | undefined, round, hasOptionsOfRound);
  const require = createRequire(join(folder, 'package.json'));
  const { dependencies } = require('./package.json') as { dependencies?: object };
  if (dependencies && 'tinypool' in dependencies)
    patchTinypool(await importFile(require.resolve('tinypool')), addSetup);
  else patchPoolWorkers(api, addSetup);
}

/** Vitest sorts after it has taken its shard. Under a sequencer of the user's own, all files may run. */
function leaveOutFiles(prototype: Sequencer | undefined, round: RoundPolicy, hasOptionsOfRound: boolean): void {
  const sort = prototype?.sort;
  if (!sort) return;
  prototype.sort = function (this: Sequencer, files) {
    const wanted = (files as Specification[]).filter((file) =>
      round.keeps('moduleId' in file ? file.moduleId : file[1]),
    );
    // This is the first that we see of Vitest 2.0.
    if (!hasOptionsOfRound) changeOptionsLate(this.ctx, round);
    return sort.call(this, wanted);
  };
}

/** The VM pools extend these two classes. */
function patchPoolWorkers(api: Classes, addSetup: AddSetup): void {
  for (const name of ['ForksPoolWorker', 'ThreadsPoolWorker']) {
    const prototype: PoolWorker | undefined = api[name]?.prototype;
    const send = prototype?.send;
    if (!send) throw unsupported(`Vitest's ${name}`, vitestFacts.supported);
    prototype.send = function (request) {
      send.call(this, request.context ? { ...request, context: addSetup(request.context) } : request);
    };
  }
}

/** Before Vitest 4, every pool is one of these. */
function patchTinypool(api: Classes, addSetup: AddSetup): void {
  const prototype: Tinypool | undefined = api['Tinypool']?.prototype;
  const run = prototype?.run;
  if (!run) throw unsupported("Vitest's Tinypool", vitestFacts.supported);
  prototype.run = function (context, ...rest) {
    return run.call(this, addSetup(context), ...rest);
  };
}

/** A reporter is an instance, or a name with options. */
function isAnnotating(reporter: unknown): boolean {
  return peek(reporter, 0) === 'github-actions' || classNameOf(reporter) === 'GithubActionsReporter';
}

/**
 * Gives whether unhandled errors are filtered. The sequencer is the one exported class that sees the resolved config. Under
 * another sequencer, nothing is known.
 */
function watchConfig(prototype: Sequencer | undefined): () => boolean | undefined {
  let filters: boolean | undefined;
  const sort = prototype?.sort;
  if (sort) {
    prototype.sort = function (this: Sequencer, ...args) {
      const { onUnhandledError, dangerouslyIgnoreUnhandledErrors, watch, reporters = [] } = this.ctx.config;
      if (watch) emitEvent({ type: 'watching' });
      if (reporters.some(isAnnotating)) emitEvent({ type: 'annotates', pid: process.pid });
      filters = Boolean(onUnhandledError ?? dangerouslyIgnoreUnhandledErrors);
      return sort.apply(this, args);
    };
  }
  return () => filters;
}
