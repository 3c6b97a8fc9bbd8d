// Gives Jest 29 what the host finds in Jest 30.
import { join } from '../../node/builtins.js';
import { nativeRequire, noteModuleWrapper } from '../../node/index.js';
import { Object, Set } from '../../platform/builtins.js';
import { peek, unsupported } from '../../platform/index.js';
import { type CircusHandler, type CircusState, HANDLERS, type Sandbox } from './circus.js';
import { jestFacts } from './facts.js';

interface Runtime {
  requireModuleOrMock(from: string, id: string): unknown;
  requireInternalModule(file: string): unknown;
  constructModuleWrapperStart(): string;
  unstable_shouldLoadAsEsm(file: string): boolean;
}

interface StateModule {
  addEventHandler(handler: CircusHandler): void;
  getState(): CircusState;
}

/** `folder` is that of jest-circus. */
export function adaptJest29(sandbox: Sandbox, folder: string): void {
  const runtime = runtimeOf(sandbox, folder);
  if (!runtime?.requireInternalModule || !runtime.constructModuleWrapperStart || !runtime.unstable_shouldLoadAsEsm) {
    throw unsupported("Jest's Runtime", jestFacts.supported);
  }
  // A test's own `require` would get a second copy, with handlers that nothing calls.
  const circus = runtime.requireInternalModule(join(folder, 'build/state.js')) as StateModule;
  Object.defineProperty(sandbox.realm, HANDLERS, { value: handlersOf(circus), configurable: true });
  const { length } = runtime.constructModuleWrapperStart();
  noteModuleWrapper((script) => (runtime.unstable_shouldLoadAsEsm?.(script) ? 0 : length));
}

/** Nothing hands out the `Runtime` of a file, but a `require` in its sandbox is a method of it. */
function runtimeOf({ createRequire }: Sandbox, folder: string): Partial<Runtime> | undefined {
  const prototypes = Object.keys(nativeRequire.cache)
    .filter((file) => /[\\/]jest-runtime[\\/]build[\\/]index\.js$/.test(file))
    .flatMap((file) => (peek(peek(nativeRequire(file), 'default'), 'prototype') as Runtime | undefined) ?? []);
  const originals = prototypes.map((prototype) => [prototype, prototype.requireModuleOrMock] as const);
  try {
    for (const prototype of prototypes) prototype.requireModuleOrMock = receiver;
    return createRequire(join(folder, 'package.json'))('./package.json') as Partial<Runtime> | undefined;
  } finally {
    for (const [prototype, original] of originals) prototype.requireModuleOrMock = original;
  }
}

function receiver(this: unknown): unknown {
  return this;
}

/** The list is private to its module. For the length of one call, `push` tells whom it is called on, and adds nothing. */
function handlersOf(circus: StateModule): unknown {
  const arrays = Object.getPrototypeOf(circus.getState().unhandledErrors) as { push: () => unknown };
  const { push } = arrays;
  const receivers = new Set<unknown>();
  try {
    arrays.push = function (this: unknown) {
      return receivers.add(this);
    };
    circus.addEventHandler(() => {});
  } finally {
    arrays.push = push;
  }
  return [...receivers][0];
}
