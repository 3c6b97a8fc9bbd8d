import type { ChildProcess } from 'node:child_process';
import { Math } from '../../../platform/builtins.js';
import { peek } from '../../../platform/index.js';
import { CPU_SAMPLE, isProcessAtWork } from '../processor.js';
import { ownerOfHandle, peekSymbol } from './handles.js';
import { type Handle, Peer, START_UP_WINDOW } from './peer.js';
import { Traffic } from './traffic.js';

/** A child process, with all its pipes as one conversation. */
export class ChildPeer extends Peer {
  #pipes: Handle[] | undefined;
  /** In how many ways it has been told to end: by a signal, and by the end of its input. */
  #endings = 0;
  #sampledAt = 0;

  constructor(handle: Handle) {
    super('child process', handle);
  }

  get detail(): string | undefined {
    const child = ownerOfHandle(this.handle) as ChildProcess | undefined;
    return child && `${child.spawnfile?.split(/[\\/]/).at(-1)}, pid ${child.pid}`;
  }

  override get isOutside(): boolean {
    return true;
  }

  override startAfresh(isAsked: boolean): void {
    if (isAsked) super.startAfresh(true);
    else this.traffic = new Traffic(false, this.#total('bytesWritten'), this.#total('bytesRead'));
  }

  /** A negative `pid` is that of a group. */
  onSignal(pid: number): void {
    if (Math.abs(pid) === peek(this.handle, 'pid')) this.traffic.ask();
  }

  pipes(): Handle[] {
    const child = ownerOfHandle(this.handle) as ChildProcess | undefined;
    if (!child?.stdio) return [];
    const handles = [...child.stdio.map((stream) => peek(stream, '_handle')), peekSymbol(child, 'kChannelHandle')];
    return (this.#pipes ??= handles.filter(Boolean) as Handle[]);
  }

  override observe(isDelivering: boolean): void {
    this.traffic.count(this.#total('bytesWritten'), this.#total('bytesRead'), isDelivering);
    const child = ownerOfHandle(this.handle) as ChildProcess | undefined;
    const endings = Number(child?.killed === true) + Number(child?.stdin?.writableEnded === true);
    if (endings > this.#endings) this.traffic.ask();
    this.#endings = endings;
  }

  override blocksUntil(now: number, quietWindow: number): number {
    const { traffic } = this;
    if (traffic.isOwed && traffic.blocksUntil(quietWindow) > this.#sampledAt && now - this.#sampledAt >= CPU_SAMPLE) {
      this.#sampledAt = now;
      if (isProcessAtWork(String(peek(this.handle, 'pid')))) traffic.showLife();
    }
    return traffic.blocksUntil(quietWindow);
  }

  protected override answersBy(): number {
    return this.started + START_UP_WINDOW;
  }

  #total(counter: 'bytesRead' | 'bytesWritten'): number {
    return this.pipes().reduce((sum, pipe) => sum + (pipe[counter] ?? 0), 0);
  }
}
