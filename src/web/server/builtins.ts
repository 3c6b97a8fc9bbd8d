// What Bun and Deno have of Node, and of their own, as it was when this file loaded.
import { syncBuiltinESMExports as syncExports } from 'node:module';
import { builtinModule } from '../../node/thread.js';

export { AsyncLocalStorage, process, timers } from '../../node/builtins.js';
export const syncBuiltinESMExports = syncExports;
/** The module itself, since we patch it. Deno fixes its named exports at the first `import`, so this is none. */
export const timerPromises = builtinModule('node:timers/promises');

interface Permissions {
  querySync(permission: { name: string; variable?: string; path?: string }): { readonly state: string };
}

export const { Bun, Deno } = globalThis as { Bun?: object; Deno?: { readonly permissions: Permissions } };

/** Deno has the web's events for errors. */
export const events = globalThis as unknown as EventTarget;
