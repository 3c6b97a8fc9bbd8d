// What `--shake` says of a finding, and of the search as a whole.
import { codeAt, count, formatLocation, shortPath, showTime } from '../../runtime/index.js';
import type { Discovery, Inquiry } from './inquiry.js';
import type { Failure, Held } from './plan.js';
import type { Search } from './search.js';

const LONGEST_FAILURE = 200;
const MOST_NAMES = 10;
const LAST_LINES = 15;

/** `replay` is the command that repeats it. */
export function describeDiscovery(
  { name, level, held, failure }: Pick<Discovery, 'name' | 'level' | 'held' | 'failure'>,
  replay?: string,
): string {
  const causes = held.flatMap((each, index) => [
    `${index === 0 ? `"${name}" fails` : 'and'} if ${causeOf(each)}:`,
    ...each.lines.map((location) => `  ${formatLocation(location)}  ${codeAt(location)}`),
  ]);
  const lines = [...causes, `Then: ${inBrief(failure)}`, ...held.slice(0, 1).map((first) => `Fix: ${fixOf(first)}`)];
  const label = `${level === 'warn' ? 'Warning: ' : ''}[whenready timing-dependent]`;
  return `${label} ${[...lines, ...(replay ? [`Replay: ${replay}`] : [])].join('\n')}`;
}

function causeOf({ lateness, noun, time }: Held): string {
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

function fixOf({ lateness, noun, lines, overtakenBy, wasJoined }: Held): string {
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

/** The first lines of its message as one, and its place. The guard's notes on it would only be in the way. */
function inBrief({ message, location }: Failure): string {
  const [own = ''] = message
    .replace(/^\[whenready [\w-]+\] .*\n+/, '')
    .split(/\n+(?:\[whenready\]|Fix:|Failure \d+ of |\s+at |>? +\d+ \|)/);
  const text = own.replace(/\s+/g, ' ').trim();
  const brief = text.length > LONGEST_FAILURE ? `${text.slice(0, LONGEST_FAILURE)} …` : text;
  return location ? `${brief} (${formatLocation(location)})` : brief;
}

/** "34 of 120 places tried, 1 timing-dependent" */
export function describeProgress({ inquiries, discoveries }: Search): string {
  const total = (amount: (inquiry: Inquiry) => number): number =>
    inquiries.reduce((sum, each) => sum + amount(each), 0);
  const warnings = discoveries.filter(({ level }) => level === 'warn').length;
  const found = [
    discoveries.length > warnings && `${discoveries.length - warnings} timing-dependent`,
    warnings > 0 && `${warnings} timing-dependent (warning)`,
  ].filter(Boolean);
  const places = count(
    total(({ placeCount }) => placeCount),
    'place',
  );
  return `${total(({ tried }) => tried.size)} of ${places} tried, ${found.join(', ') || 'no findings'}`;
}

/** `ending` says why the search has stopped early, if it has. */
export function describeSearch(search: Search, elapsed: number, ending: string | undefined): string {
  const { inquiries, rounds } = search;
  const unproven = inquiries.filter(({ stage }) => stage === 'proving');
  const unsteady = inquiries.filter(({ unheldFailure, discovery }) => unheldFailure && !discovery);
  const missing = inquiries.filter(({ isMissing }) => isMissing);
  const notes = [
    ...(ending ? [ending] : []),
    ...listOf(unproven, 'failed under a delay, with no time left to make sure'),
    ...listOf(unsteady, 'failed in a round with nothing held back'),
    ...listOf(missing, 'did not run in the rounds, as happens after a crash or with a name that changes'),
  ];
  const work = `${count(inquiries.length, 'test')} shaken in ${count(rounds, 'round')} and ${showTime(elapsed)}`;
  return [`whenready: ${work}, ${describeProgress(search)}`, ...notes.map((note) => `  ${note}`)].join('\n');
}

function listOf(inquiries: readonly Inquiry[], fate: string): string[] {
  if (inquiries.length === 0) return [];
  const names = inquiries
    .slice(0, MOST_NAMES)
    .map(({ survey, unheldFailure }) => `  "${survey.name}"${unheldFailure ? `: ${inBrief(unheldFailure)}` : ''}`);
  const rest = inquiries.length > MOST_NAMES ? [`  and ${inquiries.length - MOST_NAMES} more`] : [];
  return [`${count(inquiries.length, 'test')} ${fate}:`, ...names, ...rest];
}

/** `output` is that of the last round. */
export function describeEmptyRounds(output: string): string {
  const lines = output.split('\n').filter((line) => !/^\s*(?:at |$)/.test(line));
  return [
    'whenready: nothing was shaken, since the command ran none of those tests again. Its last run ended with:',
    ...(lines.length > 0 ? lines.slice(-LAST_LINES) : ['(no output)']).map((line) => `  ${line}`),
    'Fix: give a command that runs the same tests each time. If a task runner has a cache, turn that off.',
  ].join('\n');
}
