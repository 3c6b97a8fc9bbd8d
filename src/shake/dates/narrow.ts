// From one moment at which a test fails to the plainest thing that further runs show of when it does.
import { Math } from '../../platform/builtins.js';
import type { Steps } from '../cause.js';
import {
  DAY,
  type Day,
  dayOf,
  midnightOf,
  monthName,
  nextDay,
  NOON,
  ordinal,
  showClockTime,
  showDay,
  weekdayName,
} from './calendar.js';

export type Fails = (moment: number) => Steps<boolean>;

/** Gives what follows the test's name.  */
export function* narrowMoment(moment: number, today: number, fails: Fails): Steps<string> {
  const { month, date, weekday, isLast } = dayOf(moment);
  const [noon, timeOfDay] = [midnightOf(moment) + NOON, moment % DAY];
  const isPlain = (day: Day): boolean => day.date > 14 && day.date < 22 && day.weekday !== weekday && day.date !== date;
  const plainDay = nextDay(moment + 40 * DAY, isPlain);
  const passesAtNoon = moment !== noon && !(yield* fails(noon));
  if (passesAtNoon) {
    const side = `just ${timeOfDay < NOON ? 'after' : 'before'} midnight, as at ${showClockTime(moment)}`;
    return `fails ${side}${(yield* fails(plainDay + timeOfDay)) ? '' : ` on ${showDay(moment)}`}`;
  }
  // Two days far apart, since summer time would fail on one.
  if ((yield* fails(plainDay + NOON)) && (yield* fails(nextDay(plainDay + 170 * DAY, isPlain) + NOON)))
    return `will fail from ${showDay(yield* firstFailingDay(today, noon, fails))}`;
  if (yield* fails(nextDay(moment - date * DAY, isPlain) + NOON)) return `fails in ${monthName(moment)}`;
  const isElsewhere = (day: Day): boolean => day.month !== month && day.weekday !== weekday;
  const isOtherLast = (day: Day): boolean => isElsewhere(day) && day.isLast && day.date !== date;
  if (isLast && (yield* fails(nextDay(moment, isOtherLast) + NOON))) return 'fails on the last day of a month';
  if (yield* fails(nextDay(moment, (day) => isElsewhere(day) && day.date === date) + NOON))
    return `fails on the ${ordinal(date)}`;
  if (yield* fails(noon + 14 * DAY)) return `fails on ${weekdayName(moment)}s`;
  return `fails on ${weekdayName(moment)} ${showDay(moment)}`;
}

/** It passes on the day of `passing`, and fails on that of `failing`. */
export function* firstFailingDay(passing: number, failing: number, fails: Fails): Steps<number> {
  let [good, bad] = [midnightOf(passing), midnightOf(failing)];
  while (bad - good > DAY) {
    const middle = good + Math.floor((bad - good) / DAY / 2) * DAY;
    if (yield* fails(middle + NOON)) bad = middle;
    else good = middle;
  }
  return bad;
}
