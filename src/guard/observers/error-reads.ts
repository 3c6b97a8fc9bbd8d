import { Object, Promise, Reflect } from '../../platform/builtins.js';
import { captureTrace, type Trace } from '../../platform/index.js';

const MAX_READS = 10;

/** Notes where the message of a failed assertion's error is read, which shows whether the test goes on to inspect it. */
export function watchReads(error: object): { reads: readonly Trace[]; stopWatching: () => void } {
  const reads: Trace[] = [];
  let field: PropertyDescriptor = {};
  let hasStopped = false;

  function get(): unknown {
    if (reads.length < MAX_READS) reads.push(captureTrace(get));
    return field.value;
  }
  function watch(): void {
    const current = Object.getOwnPropertyDescriptor(error, 'message');
    if (hasStopped || !current?.configurable || !('value' in current)) return;
    field = current;
    const set = (value: unknown): void => void (field.value = value);
    Object.defineProperty(error, 'message', { get, set, configurable: true, enumerable: field.enumerable ?? false });
  }
  function stopWatching(): void {
    hasStopped = true;
    if (Object.getOwnPropertyDescriptor(error, 'message')?.get === get) Reflect.defineProperty(error, 'message', field);
  }

  // Twice, because the error is still being constructed, and a class may yet define the field afresh.
  watch();
  void Promise.resolve().then(watch);
  return { reads, stopWatching };
}
