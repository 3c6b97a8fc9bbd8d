// Where a test's work could be late. Each place lies below Node's own JavaScript, so that Node still makes the order of
// what follows. Begin here, where they are found among the async resources that `work` hears of.
import { timeReadings } from '../../node/clock/forwarders/callers.js';
import { type Timeout, timeoutClass } from '../../node/clock/node-timeout.js';
import { liveSitesBelow, runnerOf, toPath } from '../../node/index.js';
import { inFlight } from '../../node/work/index.js';
import { isLookupOrCrypto } from '../../node/work/requests.js';
import { type Callable, catchingFaults, isOwnFile, peek } from '../../platform/index.js';
import { isOwnWork } from '../own-work.js';
import { testAtWork } from '../shaken-test.js';
import { excuseDelays } from '../time-limits.js';
import { noteStart, sitesNow } from '../user-sites.js';
import { shakeCompression, shakeRequest } from './answers.js';
import { handOverBytes, shakeBytes, shakeRequestBytes } from './bytes.js';
import { shakeChild } from './children.js';
import { shakeConnections } from './connections.js';
import { shakeFiles } from './files.js';
import { shakeReading, shakeScheduling, shakeTimer } from './stalls.js';

const TIMER_MODULES = /^(?:node:(?:internal\/)?(?:timers|async_hooks))?$/;
const STREAMS = /^(?:TCP|PIPE|TLS)WRAP$/;

export function watchPlaces(): void {
  timeoutClass();

  shakeFiles();
  shakeBytes();
  timeReadings.onRead = (above) => catchingFaults(() => shakeReading(above));
  inFlight.observeAllResources(onResource);
}

function onResource(type: string, resource: object, above: Callable): void {
  if (isOwnWork()) return;
  if (type === 'TCPWRAP') shakeConnections(resource);
  if (type === 'TLSWRAP' || type === 'HTTP2SESSION') handOverBytes(resource);
  if (STREAMS.test(type)) shakeRequestBytes(resource);
  const test = testAtWork();
  if (type !== 'Timeout' && !test?.needsPlaces) return;
  const owner = type === 'Timeout' || type === 'Immediate' ? ownerOfTimer(resource, above) : 'test';
  if (owner === 'limit' && type === 'Timeout') excuseDelays(resource as Timeout);
  const sites = test && owner === 'test' ? sitesNow(test, above) : [];
  if (!test || sites.length === 0) return;
  noteStart(resource, sites);
  if (type === 'Timeout') shakeTimer(resource as Timeout, test, sites);
  else if (type === 'Immediate') shakeScheduling('immediate', test, sites);
  else if (type === 'ZLIB') shakeCompression(resource, sites);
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
