import { Object, Proxy, Reflect, WeakMap } from '../../../platform/builtins.js';
import { type Callable, forward, forwardGetter, isNative, singletonIn } from '../../../platform/index.js';
import { timeOfCaller, timeReadings } from './callers.js';

const date: ProxyHandler<DateConstructor> = {
  // Some libraries read a class's name from its source, and a proxy's has none.
  get(target, key, receiver: DateConstructor): unknown {
    const isSource = key === 'toString' && receiver.prototype === target.prototype;
    return isSource ? target.toString.bind(target) : Reflect.get(target, key, receiver);
  },
  construct: function construct(target, args, newTarget): object {
    timeReadings.onDate?.(construct);
    const time = args.length === 0 ? timeOfCaller(construct) : undefined;
    // Constructing through the proxy would give the same object, only slowly.
    const isSubclass = newTarget.prototype !== target.prototype;
    return Reflect.construct(target, time ? [time.date()] : args, isSubclass ? newTarget : target) as object;
  },
  apply: function apply(target): string {
    const time = timeOfCaller(apply);
    return time ? new target(time.date()).toString() : target();
  },
};

const now: ProxyHandler<() => number> = {
  apply: function apply(target): number {
    return timeOfCaller(apply)?.date() ?? target();
  },
};

/** For a function that formats the present when it is given no date. */
const formatter: ProxyHandler<Callable> = {
  apply: function apply(target, self, args): unknown {
    timeReadings.onDate?.(apply);
    const time = args[0] === undefined ? timeOfCaller(apply) : undefined;
    return Reflect.apply(target, self, time ? [time.date()] : args);
  },
};

const formats = new WeakMap<Callable, Callable>();

/** `format` is a getter, which gives the same bound function each time. */
const formatGetter: ProxyHandler<() => Callable> = {
  apply(target, self) {
    const format = target.call(self);
    if (!formats.has(format)) formats.set(format, new Proxy(format, formatter));
    return formats.get(format);
  },
};

/** What is used of `Temporal`, which Node has from version 26 on. */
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

function forwardTemporal({ Now, Instant }: Temporal): void {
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

export function forwardDates(realm: typeof globalThis): void {
  const original = realm.Date;
  // A subclass, or a copy that shares the prototype, is somebody's fake.
  if (original.name === 'Date' && isNative(original)) {
    forward(original, 'now', now);
    forward(realm, 'Date', date);
    if (realm.Date !== original) original.prototype.constructor = realm.Date;
  }
  const prototype = realm.Intl?.DateTimeFormat.prototype;
  if (!prototype) return;
  singletonIn(realm, 'intl-forwarders', () => {
    if ('Temporal' in realm) forwardTemporal(realm.Temporal as Temporal);
    forwardGetter(prototype, 'format', formatGetter);
    forward(prototype, 'formatToParts', formatter);
  });
}
