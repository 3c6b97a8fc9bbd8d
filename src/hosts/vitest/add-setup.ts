import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unsupported } from '../../runtime/errors.js';
import { supported } from '../supported.js';
import { FILTER_FIELD } from './error-filter.js';

interface WorkerRequest {
  readonly context?: { readonly config?: { readonly setupFiles?: string[] } };
}

interface PoolWorker {
  send(request: WorkerRequest): void;
}

interface Sequencer {
  readonly ctx: { readonly config: { onUnhandledError?: unknown; dangerouslyIgnoreUnhandledErrors?: boolean } };
  sort: (...args: unknown[]) => unknown;
}

/**
 * Makes the Vitest behind `command` run `setupFile` in every project. Vitest has no flag for that, so it is added to
 * the config on its way to each worker. The VM pools extend the two classes that are patched.
 */
export async function addVitestSetup(command: string, setupFile: string): Promise<void> {
  const entry = pathToFileURL(join(dirname(command), 'dist/node.js')).href;
  const api = (await import(entry)) as Record<string, { prototype: Partial<PoolWorker> } | undefined>;
  const filters = watchErrorFilter(api['BaseSequencer']?.prototype as Sequencer | undefined);
  for (const name of ['ForksPoolWorker', 'ThreadsPoolWorker']) {
    const prototype = api[name]?.prototype;
    const send = prototype?.send;
    if (!send) throw unsupported(`Vitest's ${name}`, supported.vitest.text);
    prototype.send = function (request) {
      const { context } = request;
      if (!context?.config?.setupFiles) return send.call(this, request);
      const setupFiles = [setupFile.replaceAll('\\', '/'), ...context.config.setupFiles];
      const config = { ...context.config, setupFiles, [FILTER_FIELD]: filters() };
      send.call(this, { ...request, context: { ...context, config } });
    };
  }
}

/** The sequencer is the one exported class that sees the resolved config. Under another sequencer, nothing is known. */
function watchErrorFilter(prototype: Sequencer | undefined): () => boolean | undefined {
  let filters: boolean | undefined;
  const sort = prototype?.sort;
  if (sort) {
    prototype.sort = function (this: Sequencer, ...args) {
      const { onUnhandledError, dangerouslyIgnoreUnhandledErrors } = this.ctx.config;
      filters = Boolean(onUnhandledError ?? dangerouslyIgnoreUnhandledErrors);
      return sort.apply(this, args);
    };
  }
  return () => filters;
}
