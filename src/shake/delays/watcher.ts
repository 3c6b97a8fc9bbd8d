// Where a test's work could be late. Each place lies below Node's own JavaScript, so that Node still makes the order of
// what follows. Begin here, where they are found among the async resources that `work` hears of.
import { timeReadings } from '../../node/clock/forwarders/callers.js';
import { type Timeout, timeoutClass } from '../../node/clock/node-timeout.js';
import { liveSitesBelow, runnerOf, toPath } from '../../node/index.js';
import { inFlight } from '../../node/work/index.js';
import { isLookupOrCrypto } from '../../node/work/requests.js';
import { Math } from '../../platform/builtins.js';
import { type Callable, catchingFaults, isOwnFile, peek, siteKey, threadSingleton } from '../../platform/index.js';
import { isOwnWork } from '../own-work.js';
import { currentPlan, idOf, type Spot } from '../plan.js';
import type { ShakenStep } from '../shaken-step.js';
import { noteOtherClock } from '../shifted-time.js';
import { noteStart, sitesNow } from '../user-sites.js';
import type { Watcher } from '../watcher.js';
import { shakeCompression, shakeRequest } from './answers.js';
import { handOverBytes, shakeBytes, shakeRequestBytes } from './bytes.js';
import { shakeChild } from './children.js';
import { shakeConnections } from './connections.js';
import { shakeFiles } from './files.js';
import { shakeStream } from './http2.js';
import { shakeMessages } from './messages.js';
import { shakeReading, shakeScheduling, shakeTimer } from './stalls.js';
import { adoptHooks, describeDelay, stepAtWork, stepsOf } from './steps.js';
import { excuseDelays } from './time-limits.js';
import { noteOpener } from './writes.js';

const TIMER_MODULES = /^(?:node:(?:internal\/)?(?:timers|async_hooks))?$/;
const STREAMS = /^(?:TCP|PIPE|TLS)WRAP$/;

export const delayWatcher: Watcher = {
  install: () => threadSingleton('shaken-places', watchPlaces),
  open: adoptHooks,
  observe(test) {
    const steps = stepsOf(test);
    return {
      spots: currentPlan().tests ? [] : steps.flatMap(spotsOf),
      longestTimer: Math.max(...steps.map(({ longestTimer }) => longestTimer)),
      applied: steps.flatMap(({ activeDelays }) => activeDelays.map(describeDelay)),
    };
  },
};

function spotsOf({ spots }: ShakenStep): Spot[] {
  return [...spots].flatMap(([id, { visits, isBarred, point }]) => {
    const {
      lateness,
      noun,
      operation,
      rank,
      sites: [site],
    } = point;
    const line = idOf([lateness, noun, operation, site && siteKey(site)].join());
    return isBarred ? [] : { id, line, visits, rank };
  });
}

function watchPlaces(): object {
  timeoutClass();
  shakeFiles();
  shakeBytes();
  shakeMessages();
  timeReadings.listeners.push((above) => catchingFaults(() => shakeReading(above)));
  inFlight.observeAllResources(onResource);
  return {};
}

function onResource(type: string, resource: object, above: Callable): void {
  if (isOwnWork()) return;
  if (type === 'TCPWRAP') shakeConnections(resource);
  if (type === 'TLSWRAP' || type === 'HTTP2SESSION') handOverBytes(resource);
  if (STREAMS.test(type)) shakeRequestBytes(resource);

  if (type === 'PROCESSWRAP' || type === 'WORKER') noteOtherClock();
  const test = stepAtWork();
  if (type !== 'Timeout' && !test?.needsPlaces) return;
  const owner = type === 'Timeout' || type === 'Immediate' ? ownerOfTimer(resource, above) : 'test';
  if (owner === 'limit' && type === 'Timeout') excuseDelays(resource as Timeout);
  const sites = test && owner === 'test' ? sitesNow(test, above) : [];
  if (!test || sites.length === 0) return;
  noteStart(resource, sites);
  if (/^(?:TCP|PIPE)(?:SERVER)?WRAP$/.test(type)) noteOpener(resource, test);
  if (type === 'Timeout') shakeTimer(resource as Timeout, test, sites);
  else if (type === 'Immediate') shakeScheduling('immediate', test, sites);
  else if (type === 'ZLIB') shakeCompression(resource, sites);
  else if (type === 'HTTP2STREAM') shakeStream(resource, test, sites);
  else if (type === 'PROCESSWRAP') shakeChild(resource, test, sites);
  else if (isLookupOrCrypto(type)) shakeRequest(type, resource, test, sites);
}

/** A `limit` is one that the test has not chosen: a runner's, or that after which Node tries the next address. */
function ownerOfTimer(timer: object, above: Callable): 'test' | 'limit' | 'whenready' {
  if (peek(peek(timer, '_onTimeout'), 'name') === 'internalConnectMultipleTimeout') return 'limit';
  const sites = liveSitesBelow(above, 14).filter((site) => !TIMER_MODULES.test(site.getFileName() ?? ''));
  const first = sites.findIndex((site) => !isOwnFile(toPath(site.getFileName() ?? '')));
  const [caller, own] = [sites[first], first < 0 ? sites : sites.slice(0, first)];
  // Our forwarder of `setTimeout` only passes a call on.
  if (own.length > 0 && own.at(-1)?.getFunctionName() !== 'apply') return 'whenready';
  const runner = runnerOf(caller?.getFileName() ?? '');
  return runner && !runner.helpers?.includes(caller?.getFunctionName() ?? '') ? 'limit' : 'test';
}
