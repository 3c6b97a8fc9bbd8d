import { Math } from '../platform/builtins.js';
import { count, formatLocation, show, type Trace, tracedFrames } from '../platform/index.js';
import type { ClockTimer } from '../scope/clock.js';
import { formatDuration } from '../time/duration.js';

const LONGEST_VALUE = 40;

/** A longer timeline is told around its first delay and at its end. */
const MOST_ROWS = 40;

interface Row {
  readonly time: number;
  readonly text: string;
  readonly trace: Trace | undefined;
  readonly isLate: boolean;
}

export interface TimelineCall {
  isDelayed(time: number): void;
  takesEffect(isLate: boolean, time: number): void;
  answers(verb: string, value: unknown, isLate: boolean, time: number): void;
}

/** What happened in one run, in order. */
export class Timeline {
  readonly #rows: Row[] = [];
  #calls = 0;

  call(name: string, args: readonly unknown[], trace: Trace, time: number): TimelineCall {
    const subject = `#${++this.#calls} ${name}(${args.map(brief).join(', ')})`;
    const add = (text: string, isLate: boolean, at: number): void =>
      void this.#rows.push({ time: at, text: `${subject} ${text}${isLate ? ', late' : ''}`, trace, isLate });
    add('is called', false, time);
    return {
      isDelayed: (at) => void this.#rows.push({ time: at, text: `${subject} is held back`, trace, isLate: true }),
      takesEffect: (isLate, at) => add('takes effect', isLate, at),
      answers: (verb, value, isLate, at) => add(value === undefined ? verb : `${verb} ${brief(value)}`, isLate, at),
    };
  }

  timer({ due, name, origin }: ClockTimer): void {
    this.#rows.push({ time: due, text: `${name} fires`, trace: origin, isLate: false });
  }

  lines(): string[] {
    const rows = this.#rows;
    const firstLate = rows.findIndex(({ isLate }) => isLate);
    const isShown = (index: number): boolean =>
      rows.length <= MOST_ROWS ||
      index >= rows.length - MOST_ROWS / 2 ||
      Math.abs(index - Math.max(firstLate, 0)) <= MOST_ROWS / 4;
    const shown = rows.filter((_row, index) => isShown(index));
    const hasTimes = rows.some(({ time }) => time > 0);
    const timeWidth = Math.max(...shown.map(({ time }) => formatDuration(time).length));
    const width = Math.max(...shown.map(({ text }) => text.length));
    let leftOut = 0;
    return rows.flatMap(({ time, text, trace }, index) => {
      if (!isShown(index)) {
        leftOut++;
        return [];
      }
      const [frame] = tracedFrames(trace);
      const cells = [
        hasTimes && formatDuration(time).padStart(timeWidth),
        text.padEnd(width),
        frame && formatLocation(frame),
      ];
      const gap = leftOut > 0 ? [`  (${count(leftOut, 'more event')})`] : [];
      leftOut = 0;
      return [...gap, `  ${cells.filter(Boolean).join('  ')}`.trimEnd()];
    });
  }
}

function brief(value: unknown): string {
  const text = show(value).replace(/\s*\n\s*/g, ' ');
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}
