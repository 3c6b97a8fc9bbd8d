import type { Worker } from 'node:worker_threads';
import { Math, WeakMap, WeakRef } from '../../../platform/builtins.js';
import { mainProcess } from '../../index.js';
import { CPU_SAMPLE } from '../processor.js';
import { peekSymbol } from './handles.js';
import { type Handle, Peer, START_UP_WINDOW } from './peer.js';

/** The share of a core that the process has to use, while this thread sleeps, for a worker to count as computing. */
const COMPUTING = 0.15;

export const workersByPort = new WeakMap<object, WorkerPeer>();

/** A worker thread. */
export class WorkerPeer extends Peer {
  #worker: WeakRef<Worker> | undefined;
  #unanswered = 0;
  #sample = { at: 0, cpu: 0, active: 0 };

  constructor(handle: Handle) {
    super('worker', handle);
  }

  override get isOutside(): boolean {
    return true;
  }

  override get isClosed(): boolean {
    return (this.#worker?.deref()?.threadId ?? -1) === -1;
  }

  /** Node makes the handle first. This gives the port of `postMessage`, and the one on which Node talks to the worker. */
  attach(worker: Worker): object[] {
    this.#worker = new WeakRef(worker);
    const ports = ['kPublicPort', 'kPort'].flatMap((name) => (peekSymbol(worker, name) as object | undefined) ?? []);
    for (const port of ports) workersByPort.set(port, this);
    return ports;
  }

  override startAfresh(isAsked: boolean): void {
    super.startAfresh(isAsked);
    this.#unanswered = 0;
  }

  isUsersPort(port: object): boolean {
    return peekSymbol(this.#worker?.deref(), 'kPublicPort') === port;
  }

  onPost(): void {
    this.#unanswered++;
    this.traffic.ask();
  }

  onMessage(): void {
    this.#unanswered = Math.max(0, this.#unanswered - 1);
    this.traffic.hear();
  }

  override blocksUntil(now: number, quietWindow: number): number {
    const { traffic } = this;
    const isOwed = traffic.isOwed || this.#unanswered > 0;
    if (isOwed && traffic.blocksUntil(quietWindow, true) > this.#sample.at && this.#isAtWork(now)) traffic.showLife();
    const until = traffic.blocksUntil(quietWindow, isOwed);
    if (until <= now) this.#unanswered = 0;
    return until;
  }

  protected override answersBy(): number {
    return this.started + START_UP_WINDOW;
  }

  /** A worker that is parked in `Atomics.wait` looks active too, but uses no processor. */
  #isAtWork(now: number): boolean {
    const last = this.#sample;
    if (now - last.at < CPU_SAMPLE) return false;
    const { user, system } = mainProcess.cpuUsage();
    const { active = 0, idle = 0 } = this.#worker?.deref()?.performance.eventLoopUtilization() ?? {};
    this.#sample = { at: now, cpu: (user + system) / 1000, active };
    const isStarting = active + idle === 0;
    const least = COMPUTING * (now - last.at);
    return this.#sample.cpu - last.cpu > least && (isStarting || active - last.active > least);
  }
}
