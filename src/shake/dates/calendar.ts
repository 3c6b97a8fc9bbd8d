// The zones and dates that are worth a round. A _moment_ is a local date and time, as the milliseconds of the same in UTC.
import { Array, Date, Set } from '../../platform/builtins.js';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** The first two change their clocks, and the last is off by three quarters of an hour. */
export const ZONES = {
  west: 'America/Los_Angeles',
  east: 'Pacific/Auckland',
  farWest: 'Pacific/Pago_Pago',
  odd: 'Asia/Kathmandu',
} as const;

export const [AFTER_MIDNIGHT, NOON, BEFORE_MIDNIGHT] = [20_000, 12 * HOUR, DAY - 5 * MINUTE];

export interface Day {
  readonly month: number;
  readonly date: number;
  readonly weekday: number;
  readonly isLast: boolean;
}

export function dayOf(moment: number): Day {
  const day = new Date(moment);
  return {
    month: day.getUTCMonth() + 1,
    date: day.getUTCDate(),
    weekday: day.getUTCDay(),
    isLast: new Date(moment + DAY).getUTCDate() === 1,
  };
}

export const midnightOf = (moment: number): number => moment - (moment % DAY);

/** The midnight of the first day after `moment` that `fits`. Every day that is asked for comes within eight years. */
export function nextDay(moment: number, fits: (day: Day) => boolean): number {
  let midnight = midnightOf(moment) + DAY;
  while (!fits(dayOf(midnight))) midnight += DAY;
  return midnight;
}

export interface Occasion {
  readonly zone?: string;
  readonly moment: number;
}

/** Likeliest first. Together they have each month and each day of the week. All lie ahead, where the suite has yet to run. */
export function occasionsAfter(today: number): Occasion[] {
  const on = (month: number, date: number): number => nextDay(today, (day) => day.month === month && day.date === date);
  const sundayIn = (month: number, week: number): number =>
    nextDay(
      today,
      (day) => day.month === month && day.weekday === 0 && day.date > 7 * (week - 1) && day.date <= 7 * week,
    );
  const occasions: Occasion[] = [
    { zone: ZONES.west, moment: nextDay(today, ({ date, weekday }) => date === 1 && weekday === 0) + AFTER_MIDNIGHT },
    { zone: ZONES.east, moment: on(1, 31) + BEFORE_MIDNIGHT },
    // The clocks go back on this day, and forward on the one in March.
    { zone: ZONES.west, moment: sundayIn(11, 1) + NOON },
    { moment: yearAfter(today) },
    { zone: ZONES.odd, moment: on(2, 29) + NOON },
    { zone: ZONES.west, moment: sundayIn(3, 2) + NOON },
    { zone: ZONES.farWest, moment: on(12, 31) + BEFORE_MIDNIGHT },
    { zone: ZONES.east, moment: on(1, 1) + AFTER_MIDNIGHT },
  ];
  for (const month of Array.from({ length: 12 }, (_, index) => index + 1)) {
    const days = occasions.map(({ moment }) => dayOf(moment));
    if (days.some((day) => day.month === month)) continue;
    const weekdays = new Set(days.map(({ weekday }) => weekday));
    const fits = (day: Day): boolean => (weekdays.size < 7 ? !weekdays.has(day.weekday) : day.isLast);
    occasions.push({ moment: nextDay(today, (day) => day.month === month && fits(day)) + NOON });
  }
  return occasions;
}

export function yearAfter(today: number): number {
  return midnightOf(today) + 367 * DAY + NOON;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export const monthName = (moment: number): string => MONTHS[dayOf(moment).month - 1] ?? '';
export const weekdayName = (moment: number): string => WEEKDAYS[dayOf(moment).weekday] ?? '';
export const showDay = (moment: number): string =>
  `${dayOf(moment).date} ${monthName(moment)} ${new Date(moment).getUTCFullYear()}`;
export const showClockTime = (moment: number): string => new Date(moment).toISOString().slice(11, 16);

export function ordinal(date: number): string {
  return `${date}${(date % 100 > 10 && date % 100 < 14 ? undefined : ['th', 'st', 'nd', 'rd'][date % 10]) ?? 'th'}`;
}
