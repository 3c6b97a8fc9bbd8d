import { Object, Proxy, Reflect, WeakMap } from '../platform/builtins.js';
import { type Callable, forward, forwardGetter, isNative, singletonIn } from '../platform/index.js';
import type { TimeSource } from './time-source.js';

/** How the forwarders find the clock. `above` is the forwarder, whose caller is the code that reads the date. */
export interface DateReader {
  /** Gives nothing for code on real time. */
  timeOfCaller(above: Callable): Pick<TimeSource, 'date'> | undefined;
  /** Told when a date is made or formatted. */
  onDate?(above: Callable): void;
}

const date = ({ timeOfCaller, onDate }: DateReader): ProxyHandler<DateConstructor> => ({
  // Some libraries read a class's name from its source, and a proxy's has none.
  get(target, key, receiver: DateConstructor): unknown {
    const isSource = key === 'toString' && receiver.prototype === target.prototype;
    return isSource ? target.toString.bind(target) : Reflect.get(target, key, receiver);
  },
  construct: function construct(target, args, newTarget): object {
    onDate?.(construct);
    const time = args.length === 0 ? timeOfCaller(construct) : undefined;
    // Constructing through the proxy would give the same object, only slowly.
    const isSubclass = newTarget.prototype !== target.prototype;
    return Reflect.construct(target, time ? [time.date()] : args, isSubclass ? newTarget : target) as object;
  },
  apply: function apply(target): string {
    const time = timeOfCaller(apply);
    return time ? new target(time.date()).toString() : target();
  },
});

const now = ({ timeOfCaller }: DateReader): ProxyHandler<() => number> => ({
  apply: function apply(target): number {
    return timeOfCaller(apply)?.date() ?? target();
  },
});

/** For a function that formats the present when it is given no date. */
const formatter = ({ timeOfCaller, onDate }: DateReader): ProxyHandler<Callable> => ({
  apply: function apply(target, self, args): unknown {
    onDate?.(apply);
    const time = args[0] === undefined ? timeOfCaller(apply) : undefined;
    return Reflect.apply(target, self, time ? [time.date()] : args);
  },
});

const formats = new WeakMap<Callable, Callable>();

/** `format` is a getter, which gives the same bound function each time. */
const formatGetter = (reader: DateReader): ProxyHandler<() => Callable> => ({
  apply(target, self) {
    const format = target.call(self);
    if (!formats.has(format)) formats.set(format, new Proxy(format, formatter(reader)));
    return formats.get(format);
  },
});

/** What is used of `Temporal`, which newer engines have. */
interface Temporal {
  readonly Now: { timeZoneId(): string };
  readonly Instant: {
    fromEpochMilliseconds(date: number): { toZonedDateTimeISO(zone: unknown): Record<string, () => unknown> };
  };
}

/** The methods of `Temporal.Now`, each with the one that makes its result from a zoned date. */
const TEMPORAL_READINGS = {
  instant: 'toInstant',
  zonedDateTimeISO: undefined,
  plainDateTimeISO: 'toPlainDateTime',
  plainDateISO: 'toPlainDate',
  plainTimeISO: 'toPlainTime',
};

function forwardTemporal({ Now, Instant }: Temporal, { timeOfCaller }: DateReader): void {
  for (const [key, convert] of Object.entries(TEMPORAL_READINGS)) {
    forward<Callable>(Now, key, {
      apply: function apply(target, self, args): unknown {
        const time = timeOfCaller(apply);
        if (!time) return Reflect.apply(target, self, args);
        const zoned = Instant.fromEpochMilliseconds(time.date()).toZonedDateTimeISO(args[0] ?? Now.timeZoneId());
        return convert ? zoned[convert]?.() : zoned;
      },
    });
  }
}

/** Points `Date`, `Intl` and `Temporal` at the clock in force. */
export function forwardDates(realm: typeof globalThis, reader: DateReader): void {
  const original = realm.Date;
  // A subclass, or a copy that shares the prototype, is somebody's fake.
  if (original.name === 'Date' && isNative(original)) {
    forward(original, 'now', now(reader));
    forward(realm, 'Date', date(reader));
    if (realm.Date !== original) original.prototype.constructor = realm.Date;
  }
  const prototype = realm.Intl?.DateTimeFormat.prototype;
  if (!prototype) return;
  singletonIn(realm, 'intl-forwarders', () => {
    if ('Temporal' in realm) forwardTemporal(realm.Temporal as Temporal, reader);
    forwardGetter(prototype, 'format', formatGetter(reader));
    forward(prototype, 'formatToParts', formatter(reader));
  });
}
