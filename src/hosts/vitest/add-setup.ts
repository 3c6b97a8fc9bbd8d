import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unsupported } from '../../scope/errors.js';
import { supported } from '../supported.js';

interface WorkerRequest {
  readonly context?: { readonly config?: { readonly setupFiles?: string[] } };
}

interface PoolWorker {
  send(request: WorkerRequest): void;
}

/**
 * Makes the Vitest behind `command` run `setupFile` in every project. Vitest has no flag for that, so it is added to
 * the config on its way to each worker. The VM pools extend the two classes that are patched.
 */
export async function addVitestSetup(command: string, setupFile: string): Promise<void> {
  const entry = pathToFileURL(join(dirname(command), 'dist/node.js')).href;
  const api = (await import(entry)) as Record<string, { prototype: Partial<PoolWorker> } | undefined>;
  for (const name of ['ForksPoolWorker', 'ThreadsPoolWorker']) {
    const prototype = api[name]?.prototype;
    const send = prototype?.send;
    if (!send) throw unsupported(`Vitest's ${name}`, supported.vitest.text);
    prototype.send = function (request) {
      const { context } = request;
      if (!context?.config?.setupFiles) return send.call(this, request);
      const config = { ...context.config, setupFiles: [setupFile.replaceAll('\\', '/'), ...context.config.setupFiles] };
      send.call(this, { ...request, context: { ...context, config } });
    };
  }
}
