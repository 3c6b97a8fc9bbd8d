import { captureTrace, type Trace } from '../../scope/traces.js';

const MAX_READS = 10;

/** Notes where the message of a failed assertion's error is read, which shows whether the test goes on to inspect it. */
export function watchReads(error: object): { reads: readonly Trace[]; stopWatching(): void } {
  const reads: Trace[] = [];
  const descriptor = Object.getOwnPropertyDescriptor(error, 'message');
  if (!descriptor?.configurable || !('value' in descriptor)) return { reads, stopWatching() {} };

  function get(): unknown {
    if (reads.length < MAX_READS) reads.push(captureTrace(get));
    return descriptor?.value;
  }
  const set = (value: unknown): void => void (descriptor.value = value);
  Object.defineProperty(error, 'message', { get, set, configurable: true, enumerable: descriptor.enumerable ?? false });
  const stopWatching = (): void => {
    if (Object.getOwnPropertyDescriptor(error, 'message')?.get === get)
      Reflect.defineProperty(error, 'message', descriptor);
  };
  return { reads, stopWatching };
}
