// Node's HTTP server takes its `Date` header from a `Date` that no forwarder reaches.
import { Array, Date, Object, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward } from '../../../platform/index.js';
import { subscribe } from '../../builtins.js';
import { builtinModule, threadSingleton } from '../../index.js';
import { clockInForce } from '../running.js';
import { timeReadings } from './callers.js';

interface Message {
  readonly sendDate: boolean;
  _header: string;
}

const storeHeader: ProxyHandler<Callable> = {
  apply: function apply(target, message: Message, args: [firstLine: string, headers?: object | null]): unknown {
    const result: unknown = Reflect.apply(target, message, args);
    const virtual = clockInForce()?.time;
    const time = timeReadings.vary?.(apply, false) ?? (virtual?.isReal === false ? virtual : undefined);
    if (time && message.sendDate && !setsDate(args[1])) {
      message._header = message._header.replace(/(?<=\r\nDate: ).*/, new Date(time.date()).toUTCString());
    }
    return result;
  },
};

/** Headers are an object, a list of pairs, or names and values in turns. */
function setsDate(headers: object | null | undefined): boolean {
  const names: unknown[] = !Array.isArray(headers)
    ? Object.keys(headers ?? {})
    : headers.flatMap(
        (entry: unknown, index) => (Array.isArray(entry) ? entry.slice(0, 1) : index % 2 ? [] : [entry]) as unknown[],
      );
  return names.some((name) => String(name).toLowerCase() === 'date');
}

/** `node:http` is slow to load, so this waits until a server has a request. */
export function forwardDateHeader(): void {
  const patch = (): void => forward(builtinModule('node:http').OutgoingMessage.prototype, '_storeHeader', storeHeader);
  threadSingleton('date-header', () => subscribe('http.server.request.start', patch));
}
