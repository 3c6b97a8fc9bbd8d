import type { Worker } from 'node:worker_threads';
import { Math } from '../../runtime/builtins.js';
import { mainProcess } from '../../runtime/shared.js';
import { peekSymbol } from '../../work/handles.js';
import { Conversation } from './conversation.js';
import { Peer } from './peer.js';
import { CPU_SAMPLE } from './processor.js';

/** The share of a core that the process has to use, while this thread sleeps, for a worker to count as computing. */
const COMPUTING = 0.15;

/** A worker thread. */
export class WorkerPeer extends Peer {
  /** The port of `worker.postMessage`, and the one on which Node talks to the worker. */
  readonly port: object | undefined;
  readonly controlPort: object | undefined;
  readonly #worker: Worker;
  readonly #traffic: Conversation;
  #unanswered = 0;
  #sample = { at: 0, cpu: 0, active: 0 };

  constructor(worker: Worker, isNew: boolean) {
    super('a worker', peekSymbol(worker, 'kHandle') ?? {});
    this.#worker = worker;
    this.#traffic = new Conversation(isNew);
    this.port = peekSymbol(worker, 'kPublicPort') as object | undefined;
    this.controlPort = peekSymbol(worker, 'kPort') as object | undefined;
  }

  override get isClosed(): boolean {
    return this.#worker.threadId === -1;
  }

  onPost(): void {
    this.#unanswered++;
    this.#traffic.ask();
  }

  onMessage(): void {
    this.#unanswered = Math.max(0, this.#unanswered - 1);
    this.#traffic.hear();
  }

  override heldUntil(now: number, quietWindow: number): number {
    const traffic = this.#traffic;
    const isOwed = traffic.isOwed || this.#unanswered > 0;
    if (isOwed && traffic.heldUntil(quietWindow, true) > this.#sample.at && this.#isAtWork(now)) traffic.showLife();
    const until = traffic.heldUntil(quietWindow, isOwed);
    if (until <= now) this.#unanswered = 0;
    return until;
  }

  /** A worker that is parked in `Atomics.wait` looks active too, but uses no processor. */
  #isAtWork(now: number): boolean {
    const last = this.#sample;
    if (now - last.at < CPU_SAMPLE) return false;
    const { user, system } = mainProcess.cpuUsage();
    const { active, idle } = this.#worker.performance.eventLoopUtilization();
    this.#sample = { at: now, cpu: (user + system) / 1000, active };
    const isStarting = active + idle === 0;
    const least = COMPUTING * (now - last.at);
    return this.#sample.cpu - last.cpu > least && (isStarting || active - last.active > least);
  }
}
