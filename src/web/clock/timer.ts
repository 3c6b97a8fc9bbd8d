import { Map } from '../../platform/builtins.js';
import type { Trace } from '../../platform/index.js';
import type { ClockTimer } from '../../scope/index.js';
import { formatDuration } from '../../time/duration.js';
import type { TimerStore } from './store.js';

export interface TimerRequest {
  readonly kind: 'timeout' | 'interval' | 'frame' | 'idle';
  /** In whole milliseconds, from 1 to `LONGEST_TIMER`. */
  readonly delay: number;
  readonly callback: () => void;
  /** Whether it is whenready's own: patience, a time limit or a pause between two attempts. */
  readonly isOurs?: boolean;
  /** Starts it on real time, to fire after `delay`, and gives what cancels that. */
  readonly startReal?: (delay: number) => () => void;
}

/** A virtual clock, as far as its timers know it. */
export interface TimerClock {
  readonly store: TimerStore<VirtualTimer>;
  readonly isRunning: boolean;
  now(): number;
  /** Counts an arming, and gives its number. */
  onArm(): number;
  onThrow(error: unknown, origin: Trace | undefined): void;
}

/** The timers that can be cleared, by the id that the user's code has. It may be cleared from under any clock, or none. */
const clearable = new Map<number, VirtualTimer>();

export function timerById(id: number): VirtualTimer | undefined {
  return clearable.get(id);
}

export class VirtualTimer implements ClockTimer {
  readonly request: TimerRequest;
  readonly origin: Trace | undefined;
  /** That of its first arming. */
  readonly id: number;
  isReferenced = true;
  /** Counts the clock's armings. */
  serial = 0;
  readonly #clock: TimerClock;
  /** That of its last arming. */
  #storeId = 0;
  #isCanceled = false;
  #cancelReal: (() => void) | undefined;

  constructor(clock: TimerClock, request: TimerRequest, origin: Trace | undefined) {
    this.#clock = clock;
    this.request = request;
    this.origin = origin;
    this.id = this.#addToStore();
    clearable.set(this.id, this);
  }

  get name(): string {
    const { kind, delay } = this.request;
    if (kind === 'frame' || kind === 'idle') return kind === 'frame' ? 'an animation frame' : 'an idle callback';
    return `${this.isInterval ? 'an interval' : 'a timer'} of ${formatDuration(delay)}`;
  }

  get due(): number {
    return this.#clock.store.dueOf(this.#storeId) ?? this.#clock.now();
  }

  get isInterval(): boolean {
    return this.request.kind === 'interval';
  }

  get isTests(): boolean {
    return !this.request.isOurs;
  }

  /** False once it has fired for the last time, or been cleared. */
  get isPending(): boolean {
    return clearable.has(this.id);
  }

  fire(): void {
    if (!this.isInterval) clearable.delete(this.id);
    try {
      this.request.callback();
    } catch (error) {
      this.#clock.onThrow(error, this.origin);
    }
  }

  /** Starts it afresh, on real time if its clock has stopped. */
  restart(): void {
    this.clear();
    clearable.set(this.id, this);
    if (this.#clock.isRunning) this.#addToStore();
    else this.moveToRealTime(this.request.delay);
  }

  /** The user's own `clear`, after which `refresh` does nothing. */
  cancel(): void {
    this.#isCanceled = true;
    this.clear();
  }

  refresh(): void {
    if (!this.#isCanceled) this.restart();
  }

  /** Takes it off the clock until `restart`. It can still be cleared. */
  setAside(): void {
    this.#clock.store.remove(this.#storeId);
  }

  clear(): void {
    this.setAside();
    this.#cancelReal?.();
    this.#cancelReal = undefined;
    clearable.delete(this.id);
  }

  moveToRealTime(delay: number): void {
    this.setAside();
    this.#cancelReal = this.request.startReal?.(delay);
    if (!this.#cancelReal) this.clear();
  }

  /** For one on real time that has fired for the last time. */
  forget(): void {
    clearable.delete(this.id);
  }

  #addToStore(): number {
    const clock = this.#clock;
    this.#storeId = clock.store.add(this, clock.now(), this.request.delay, this.isInterval);
    this.serial = clock.onArm();
    return this.#storeId;
  }
}
