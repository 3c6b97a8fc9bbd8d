// Node stamps events, performance entries and files with the real time. Their getters give the clock's time of that moment.
import { Object, Proxy, Reflect } from '../../../platform/builtins.js';
import { createStamp, forwardGetter, peek } from '../../../platform/index.js';
import type { TimeSource } from '../../../time/time-source.js';
import { builtinModule } from '../../index.js';
import { clockInForce } from '../running.js';

function translated(translate: (time: TimeSource, real: number, self: object) => number): ProxyHandler<() => number> {
  return {
    apply(target, self: object): number {
      const [real, time] = [target.call(self), clockInForce()?.time];
      return time && !time.isReal ? translate(time, real, self) : real;
    },
  };
}

/** `Event` may be a window's, so Node's own is taken from an event that it sends. */
function forwardEvents(): void {
  const controller = builtinModule('node:util').transferableAbortController();
  const timeStamp = translated((time, real) => time.performanceAt(real));
  controller.signal.onabort = (event) => forwardGetter(Object.getPrototypeOf(event) as object, 'timeStamp', timeStamp);
  controller.abort();
}

/** Marks and measures are made with the clock's time in the first place. */
function forwardEntries(): void {
  const { prototype } = builtinModule('node:perf_hooks').PerformanceEntry;
  const realStart = Object.getOwnPropertyDescriptor(prototype, 'startTime')?.get;
  const isUsers = (entry: object): boolean => /^(?:mark|measure)$/.test(String(peek(entry, 'entryType')));
  const startTime = translated((time, real, entry) => (isUsers(entry) ? real : time.performanceAt(real)));
  const duration = translated((time, real, entry) => {
    const start = realStart?.call(entry) as number;
    return isUsers(entry) ? real : time.performanceAt(start + real) - time.performanceAt(start);
  });
  forwardGetter(prototype, 'startTime', startTime);
  forwardGetter(prototype, 'duration', duration);
}

/** Only the call of `Blob` shows whether a file was given a date. A proxy of `File` would not be its files' `constructor`. */
function forwardFiles(): void {
  const { Blob, File } = builtinModule('node:buffer');
  const dates = createStamp<number>();
  const construct = (target: typeof Blob, args: unknown[], newTarget: typeof File): object => {
    const file = Reflect.construct(target, args, newTarget) as object;
    const time = peek(args[1], 'lastModified') === undefined ? clockInForce()?.time : undefined;
    if (time) dates.set(file, time.date());
    return file;
  };
  Object.setPrototypeOf(File, new Proxy(Blob, { construct }));
  forwardGetter<number>(File.prototype, 'lastModified', {
    apply(target, file: object): number {
      const real = target.call(file);
      return dates.get(file) ?? real;
    },
  });
}

/** Call it once. */
export function forwardTimeStamps(): void {
  forwardEvents();
  forwardEntries();
  forwardFiles();
}
