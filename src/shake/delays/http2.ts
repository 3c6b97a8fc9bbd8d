// HTTP/2 reads from its socket in native code. So its bytes are late by not being read, and wait in the kernel.
import { natives } from '../../node/index.js';
import { ownerOfHandle, peekSymbol } from '../../node/work/peers/handles.js';
import { type CallSite, catchingFaults, peek } from '../../platform/index.js';
import { asOwnWork } from '../own-work.js';
import type { ShakenStep } from '../shaken-step.js';
import { afterActiveDelay } from './answers.js';

interface Readable {
  readStop(): number;
  readStart(): number;
}

/** For a new stream. Its session is known only once Node has wrapped it. */
export function shakeStream(handle: object, test: ShakenStep, sites: readonly CallSite[]): void {
  const delayReading = (): void => {
    const socket = peekSymbol(peek(ownerOfHandle(handle), 'session'), 'socket');
    const source = peek(socket, '_handle') as Readable | null | undefined;
    const delay = source && test.visit({ lateness: 'bytes', noun: 'HTTP/2 connection', rank: 0, sites });
    if (!delay) return;
    source.readStop();
    afterActiveDelay(delay, () => peek(socket, '_handle') === source && source.readStart());
  };
  asOwnWork(() => natives.nextTick(() => catchingFaults(delayReading)));
}
