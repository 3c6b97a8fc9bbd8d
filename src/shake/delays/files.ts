// File operations, where Node's JavaScript hands them to the thread pool. That covers callbacks, promises and streams.
import { mainProcess } from '../../node/index.js';
import { inFlight } from '../../node/work/index.js';
import { Array, Object, Promise, Reflect } from '../../platform/builtins.js';
import { type Callable, catchingFaults, classNameOf, forward, unsupported } from '../../platform/index.js';
import type { ActiveDelay, DelayPoint, ShakenStep } from '../shaken-step.js';
import { sitesNow } from '../user-sites.js';
import { afterActiveDelay, lateCallback } from './answers.js';
import { stepAtWork } from './steps.js';

interface Binding {
  readonly kUsePromises?: symbol;
}

interface Request {
  oncomplete: Callable;
}

/** Those that change nothing. What they report gets stale, whereas a change is missed. */
const READS = /^(?:access|[fl]?stat(?:fs)?|read(?:Buffers|dir|link)?|realpath|close|f(?:data)?sync)$/;

const nounOf = (name: string): string =>
  /^write/.test(name) ? 'write' : /^read(?:Buffers)?$/.test(name) ? 'read' : 'file operation';

export function shakeFiles(): void {
  const binding = fileBinding();
  for (const name of Object.keys(binding).filter((key) => /^(?!internal)[a-z]/.test(key))) {
    forward<Callable>(binding, name, {
      apply: function apply(target, self, args: unknown[]): unknown {
        const call = (): unknown => Reflect.apply(target, self, args);
        const request = args.find((arg) => typeof arg === 'object' && classNameOf(arg) === 'FSReqCallback');
        const test = request || args.includes(binding.kUsePromises) ? stepAtWork() : undefined;
        const sites = (test?.needsPlaces ? catchingFaults(() => sitesNow(test, apply)) : undefined) ?? [];
        if (!test || sites.length === 0) return call();
        const point = (lateness: 'start' | 'answer'): DelayPoint => {
          const rank = READS.test(name) === (lateness === 'answer') ? 0 : 1;
          return { lateness, noun: nounOf(name), operation: name, rank, sites };
        };
        // Node has copied the list of a `writev` or a `readv` by the time that the call returns.
        const copies = args.map((arg): unknown => (Array.isArray(arg) ? [...(arg as unknown[])] : arg));
        return shakeCall(
          test,
          point('start'),
          point('answer'),
          () => Reflect.apply(target, self, copies),
          request as Request | undefined,
        );
      },
    });
  }
}

function fileBinding(): Binding {
  const { noDeprecation } = mainProcess;
  const isSilenced = !noDeprecation && Reflect.set(mainProcess, 'noDeprecation', true);
  try {
    const binding = (mainProcess as { binding?: (name: string) => Binding }).binding?.('fs');
    if (!binding?.kUsePromises) throw unsupported("process.binding('fs')", 'Node 20.19 and later');
    return binding;
  } finally {
    if (isSilenced) Reflect.deleteProperty(mainProcess, 'noDeprecation');
  }
}

function shakeCall(
  test: ShakenStep,
  start: DelayPoint,
  answer: DelayPoint,
  call: () => unknown,
  request?: Request,
): unknown {
  const [lateStart, lateAnswer] = [test.visit(start), test.visit(answer)];
  if (request && lateAnswer) request.oncomplete = lateCallback(request.oncomplete, () => lateAnswer);
  if (request && lateStart) return afterActiveDelay(lateStart, () => startLate(test, request, call));
  let result: unknown;
  try {
    result = lateStart ? ended(lateStart).then(call) : call();
  } catch (error) {
    // A bad argument has to be refused at once, so this call is never to start late.
    test.bar(start);
    test.bar(answer);
    throw error;
  }
  return request || !lateAnswer ? result : (result as Promise<unknown>).finally(() => ended(lateAnswer));
}

function ended(delay: ActiveDelay): Promise<void> {
  return new Promise((resolve) => afterActiveDelay(delay, resolve));
}

function startLate(test: ShakenStep, request: Request, call: () => unknown): void {
  try {
    call();
    inFlight.recordLateStart('FSREQCALLBACK', request);
  } catch (error) {
    test.isInvalid = true;
    Reflect.apply(request.oncomplete, request, [error]);
  }
}
