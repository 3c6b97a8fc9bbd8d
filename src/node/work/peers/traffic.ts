import { natives } from '../../index.js';

/** What arrives within so many real milliseconds of an answer is part of it. */
const ANSWER_SPAN = 20;

/**
 * What has passed between this thread and a peer that it cannot see into. A peer that has yet to answer gets the whole
 * quiet window. One that has answered gets a tenth, for the rest of what it has to say.
 */
export class Traffic {
  #lastSign: number;
  #isOwed: boolean;
  /** Whether the test has started or addressed the peer. The chatter of any other is worth no long wait. */
  #isEngaged: boolean;
  #wasAsked = false;
  #askedAt = -Infinity;
  #answeredAt = -Infinity;
  #sent: number;
  #received: number;

  constructor(isNew: boolean, sent = 0, received = 0) {
    this.#lastSign = isNew ? natives.now() : -Infinity;
    this.#isOwed = this.#isEngaged = isNew;
    this.#sent = sent;
    this.#received = received;
  }

  get isOwed(): boolean {
    return this.#isOwed;
  }

  /** Whether this thread has sent something since it last heard anything. */
  get wasAsked(): boolean {
    return this.#wasAsked;
  }

  /** The real time at which this thread last sent something. */
  get askedAt(): number {
    return this.#askedAt;
  }

  /** Takes the totals so far. Where both have grown, the answer came last only if it is being delivered right now. */
  count(sent: number, received: number, isDelivering: boolean): void {
    const [hasSent, hasReceived] = [sent > this.#sent, received > this.#received];
    [this.#sent, this.#received] = [sent, received];
    if (hasSent && isDelivering) this.ask();
    if (hasReceived) this.hear();
    if (hasSent && !isDelivering) this.ask();
  }

  ask(): void {
    this.#isOwed = this.#isEngaged = this.#wasAsked = true;
    this.showLife();
    this.#askedAt = this.#lastSign;
  }

  hear(): void {
    this.showLife();
    if (this.#wasAsked) this.#answeredAt = this.#lastSign;
    // A peer that speaks unasked, or with pauses, is likely to do so again.
    this.#isOwed = this.#isEngaged && this.#lastSign - this.#answeredAt > ANSWER_SPAN;
    this.#wasAsked = false;
  }

  showLife(): void {
    this.#lastSign = natives.now();
  }

  /** The real time until which the peer blocks a clock. */
  blocksUntil(quietWindow: number, isOwed = this.#isOwed): number {
    return this.#lastSign + (isOwed ? quietWindow : quietWindow / 10);
  }
}
