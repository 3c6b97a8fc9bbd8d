type Handler = (...args: unknown[]) => boolean;

/**
 * Calls `task` if a listener for uncaught errors throws, as a runner's may once its run is over. Node then ends the
 * process with the code 7, and emits no `exit`.
 */
export function onCrash(task: () => void): void {
  const internals = process as { _fatalException?: Handler };
  const handle = internals._fatalException;
  if (!handle) return;
  internals._fatalException = function (this: unknown, ...args) {
    let hasThrown = true;
    // To catch and throw again would make Node quote this line as the source of the error.
    try {
      const isHandled = handle.apply(this, args);
      hasThrown = false;
      return isHandled;
    } finally {
      if (hasThrown) task();
    }
  };
}
