// A slow disk, network or machine: one place in each test is late.
import { Math } from '../../platform/builtins.js';
import { shortPath } from '../../platform/index.js';
import { type Cause, RANKS } from '../cause.js';
import type { AppliedDelay, TestResult } from '../plan.js';
import type { Delay, Variation } from '../variation.js';
import { planDelays } from './trials.js';

/** In milliseconds: only a very busy machine is this late. */
export const FAR_DELAY = 200;

/** A sleep that long is outlasted by a delay this much shorter, since the work itself takes some of it. */
const WORK_IN_SLEEP = 50;

const HALVINGS = 5;

export const delayCause: Cause = {
  variable: 'timing',
  kind: 'timing-dependent',
  owns: ({ delays }) => delays !== undefined,
  plan: ({ surveys }) => planDelays(surveys),
  tookEffect: (_variation, { applied }) => Boolean(applied?.length),

  *narrow(found, prober) {
    const [delay, ...others] = found.variation.delays ?? [];
    if (!delay || others.length > 0) return;
    const far = farDelayOf(found.survey);
    let [passesAt, failsAt] = [0, delay.time];
    for (let step = 0; step < HALVINGS && failsAt - passesAt > Math.max(4, failsAt / 8); step++) {
      // Its level hangs on the first step, which therefore does not wait.
      const decidesLevel = step === 0 && failsAt >= far;
      const time = decidesLevel ? far - 10 : Math.round((passesAt + failsAt) / 2);
      const answer = yield* prober.failsAlike(
        { delays: [{ ...delay, time }] },
        decidesLevel ? RANKS.proof : RANKS.last,
      );
      if (answer?.applied?.length === 1) [found.answer, failsAt] = [answer, time];
      else passesAt = time;
    }
  },

  explain({ survey, answer: { applied = [] } }) {
    const margin = lengthOf(applied);
    return {
      predicate: `fails if ${applied.map(describeLateness).join(', and if ')}`,
      lines: applied.flatMap(({ lines }) => lines),
      fix: applied[0] ? fixOf(applied[0]) : '',
      doubt: margin >= farDelayOf(survey) || applied.some(({ isRare }) => isRare) ? 'unlikely' : undefined,
      margin,
    };
  },
};

/** Whether a failure under `variation` could be an error, in a test that has failed only under the `unlikely` one. */
export function isLikelier({ delays = [] }: Variation, unlikely: Variation): boolean {
  const isTried = ({ spot }: Delay): boolean => unlikely.delays?.some((delay) => delay.spot === spot) === true;
  return lengthOf(delays) < FAR_DELAY && !delays.some(isTried);
}

function farDelayOf({ longestTimer = 0 }: TestResult): number {
  return longestTimer < FAR_DELAY ? FAR_DELAY : Math.min(FAR_DELAY, longestTimer - WORK_IN_SLEEP);
}

function lengthOf(delays: readonly { readonly time: number }[]): number {
  return delays.reduce((sum, { time }) => sum + time, 0);
}

function describeLateness({ lateness, noun, time }: AppliedDelay): string {
  switch (lateness) {
    case 'start':
    case 'answer':
      return `this ${noun} takes ${time} ms longer`;
    case 'bytes':
      return `what this ${noun} receives comes ${time} ms late`;
    case 'split':
      return `what this ${noun} receives comes in two parts, ${time} ms apart`;
    case 'timer':
      return `this timer fires ${time} ms late`;
    case 'stall':
      return `the thread stalls for ${time} ms ${noun}`;
  }
}
function fixOf({ lateness, noun, lines, overtakenBy, wasJoined }: AppliedDelay): string {
  if (lateness === 'timer' || lateness === 'stall')
    return 'a busy machine can stall for any time. Wait for the event itself, or run this in withVirtualTime(), where time is exact.';
  const awaited = lateness === 'bytes' || lateness === 'split' ? 'the data' : `the ${noun}`;
  if (wasJoined)
    return `wait for the data itself, and mark where a message ends, since several writes may come as one chunk.`;
  if (overtakenBy) {
    const { time, location } = overtakenBy;
    const where =
      location.file === lines[0]?.file ? `line ${location.line}` : `${shortPath(location.file)}:${location.line}`;
    return `wait for ${awaited} itself, not for the ${time} ms of ${where}.`;
  }
  if (lateness === 'split')
    return 'collect the bytes until the message is whole, since one write may come in several chunks.';
  return `wait for ${awaited} before whatever depends on it, since other work may get ahead.`;
}
