// Another time zone, or another day.
import { type Cause, RANKS, type Trial } from '../cause.js';
import { DAY, midnightOf, MINUTE, NOON, occasionsAfter, showClockTime, showDay, ZONES } from './calendar.js';
import { type Fails, firstFailingDay, narrowMoment } from './narrow.js';

/** In days: how far back a test that fails today is tried. */
const EARLIER_DAYS = [3, 45, 400, 2000];
/** A test that only reads the time can hardly mind the calendar, but it may have a limit that will run out. */
const YEAR_AHEAD = 3;

export const dateCause: Cause = {
  variable: 'date',
  kind: 'date-dependent',
  owns: ({ zone, moment }) => (zone ?? moment) !== undefined,

  plan({ today, mayVaryZone }) {
    const dated = occasionsAfter(today).map(({ zone, moment }, index): Trial => {
      const rank = RANKS.cheap + index;
      return zone && mayVaryZone
        ? { rank, variation: { zone, moment }, suspects: [{ zone }, { moment }, { zone, moment }] }
        : { rank, variation: { moment } };
    });
    const zoned = mayVaryZone
      ? [ZONES.west, ZONES.east].map((zone, index) => ({ rank: RANKS.zones + index, variation: { zone } }))
      : [];
    return ({ dateLines, readings, seesOtherClock, hasFakeDate }) => {
      if (seesOtherClock || (hasFakeDate && !dateLines?.length)) return dateLines?.length || hasFakeDate ? zoned : [];
      return dateLines?.length ? dated : readings ? dated.slice(YEAR_AHEAD, YEAR_AHEAD + 1) : [];
    };
  },

  decoy: ({ moment }, { today }) => (moment ? { moment: today + 20 * MINUTE } : undefined),

  cures({ dateLines, readings }, { today }) {
    const earlier =
      dateLines?.length || readings ? EARLIER_DAYS.map((days) => midnightOf(today) - days * DAY + NOON) : [];
    return earlier.map((moment) => ({ cure: { moment }, suspect: { moment: today } }));
  },

  *narrow(found, prober, { today }) {
    const { zone, moment } = found.variation;
    const fails: Fails = function* (at) {
      return (yield* prober.failsAlike({ ...found.variation, moment: at })) !== undefined;
    };
    const inZone = zone ? ` in the time zone ${zone}` : '';
    if (found.cure?.moment)
      found.predicate = `has failed since ${showDay(yield* firstFailingDay(found.cure.moment, today, fails))}`;
    else if (moment) found.predicate = (yield* narrowMoment(moment, today, fails)) + inZone;
    else if (zone) {
      const isWest = zone === ZONES.west || zone === ZONES.farWest;
      // The signs of these names are the other way round.
      if (yield* prober.failsAlike({ zone: isWest ? 'Etc/GMT+1' : 'Etc/GMT-1' }))
        found.predicate = `fails ${isWest ? 'west' : 'east'} of UTC, as in the time zone ${zone}`;
    }
  },

  explain({ variation: { zone, moment }, answer, survey, cure, predicate }) {
    const exactly = [moment && `on ${showDay(moment)} at ${showClockTime(moment)}`, zone && `in the time zone ${zone}`]
      .filter(Boolean)
      .join(' ');
    const lines = [answer.dateLines, survey.dateLines, answer.timeLines].find((each) => each?.length) ?? [];
    const fix = moment
      ? 'give the test a date of its own, with the `now` of a virtual clock, or mend the code if it is wrong on that day.'
      : 'write and read these dates in the same zone, as with getUTCFullYear() or a time that ends in Z. Or set TZ in the test script.';
    return {
      predicate:
        predicate ?? (cure?.moment ? `fails today, and passes on ${showDay(cure.moment)}` : `fails ${exactly}`),
      lines,
      fix,
    };
  },
};
