// File operations, where Node's JavaScript hands them to the thread pool. That covers callbacks, promises and streams.
import { Object, Promise, Reflect } from '../../../runtime/builtins.js';
import { type Callable, classNameOf, forward, mainProcess, shielded, unsupported } from '../../../runtime/index.js';
import { inFlight } from '../../../work/index.js';
import { type Chance, type Holding, type ShakenTest, testAtWork } from '../shaken-test.js';
import { sitesNow } from '../whereabouts.js';
import { afterHolding, lateCallback } from './answers.js';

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
        const test = request || args.includes(binding.kUsePromises) ? testAtWork() : undefined;
        const sites = (test?.needsPlaces ? shielded(() => sitesNow(test, apply)) : undefined) ?? [];
        if (!test || sites.length === 0) return call();
        const chance = (lateness: 'start' | 'answer'): Chance => {
          const rank = READS.test(name) === (lateness === 'answer') ? 0 : 1;
          return { lateness, noun: nounOf(name), operation: name, rank, sites };
        };
        return shakeCall(test, chance('start'), chance('answer'), call, request as Request | undefined);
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

function shakeCall(test: ShakenTest, start: Chance, answer: Chance, call: () => unknown, request?: Request): unknown {
  const [lateStart, lateAnswer] = [test.visit(start), test.visit(answer)];
  if (request && lateAnswer) request.oncomplete = lateCallback(request.oncomplete, () => lateAnswer);
  if (request && lateStart) return afterHolding(lateStart, () => startLate(test, request, call));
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

function ended(holding: Holding): Promise<void> {
  return new Promise((resolve) => afterHolding(holding, resolve));
}

function startLate(test: ShakenTest, request: Request, call: () => unknown): void {
  try {
    call();
    inFlight.recordLateStart('FSREQCALLBACK', request);
  } catch (error) {
    test.isSpoilt = true;
    Reflect.apply(request.oncomplete, request, [error]);
  }
}
