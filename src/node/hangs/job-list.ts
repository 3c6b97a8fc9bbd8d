import { Map, Math } from '../../platform/builtins.js';
import {
  codeAt,
  count,
  formatLocation,
  type Frame,
  type Location,
  showTime,
  tracedFrames,
} from '../../platform/index.js';
import { natives } from '../index.js';
import type { Job } from '../work/job.js';

export const MOST_LINES = 8;

/** Something that is in flight, as far as a report needs it. */
export type Listed = Pick<Job, 'name' | 'origin'> &
  Partial<Pick<Job, 'type' | 'detail' | 'kind' | 'due' | 'isReferenced' | 'started'>>;

export interface ListOptions<T> {
  /** The scripts of the test, whose line is named beside that of the code which it called. The default is any. */
  readonly scripts?: readonly string[];

  readonly ownerOf?: (item: T) => string | undefined;
  readonly most?: number;
}

/** The code on a line, without any query string: a report ends up in logs, and names requests. */
export function safeCodeAt(location: Location): string {
  return codeAt(location).replace(/(?<=[\w/}])\?[\w-]+=[^'"`]*/g, '?…');
}

export function quoteSafely(location: Location): string {
  return [formatLocation(location), safeCodeAt(location)].filter(Boolean).join(': ');
}

/** The pipes of a child and the ports of a worker go with it, and are started by the same line. */
function isAttachment({ type, origin }: Listed, items: readonly Listed[]): boolean {
  const isParent = (other: Listed): boolean =>
    (other.type === 'child process' || other.type === 'worker') &&
    other.origin?.userSites[0]?.position === origin?.userSites[0]?.position;
  return (type === 'pipe' || type === 'message port') && items.some(isParent);
}

/** A line for each item, or for each group that one line has started for one owner. */
export function listJobs<T extends Listed>(items: readonly T[], options: ListOptions<T> = {}): string[] {
  const groups = new Map<string, T[]>();
  for (const item of items.filter((each) => !isAttachment(each, items))) {
    const site = item.origin?.userSites[0];
    const key = [item.name, item.kind === 'exchange' && item.detail, site?.script, site?.position].join();
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  const { most = MOST_LINES } = options;
  const lines = [...groups.values()].slice(0, most).flatMap((group) => describe(group, options));
  return groups.size > most ? [...lines, `- … of ${count(items.length, 'item')} in all`] : lines;
}

function describe<T extends Listed>(group: readonly T[], { scripts, ownerOf }: ListOptions<T>): string[] {
  const [item] = group as [T];
  const { name, detail, origin, kind, due, isReferenced, started } = item;
  const now = natives.now();
  const [frame] = tracedFrames(origin);
  const inTest = origin?.userSites.findLast(({ script }) => scripts?.includes(script) ?? true);
  const [caller] = tracedFrames(inTest && { userSites: [inTest], caller: undefined });
  const isTimer = kind === 'timeout' || kind === 'interval';
  const notes = [
    detail,
    isTimer && isReferenced === false && "unref()'d",
    kind === 'timeout' && due !== undefined && due > now && `due in ${showTime(due - now)}`,
    started !== undefined && `${showTime(Math.max(0, now - started))} old`,
    group.length > 1 && `and ${group.length - 1} more like it`,
  ].filter(Boolean);
  const owners = [...new Map(group.map((each) => [ownerOf?.(each), 0])).keys()].filter(Boolean);
  const isOtherLine = (other: Frame): boolean => other.file !== frame?.file || other.line !== frame.line;
  return [
    `- ${name}${frame ? `, started at ${quoteSafely(frame)}` : ''}`,
    caller && isOtherLine(caller) && `  from ${quoteSafely(caller)}`,
    notes.length > 0 && `  ${notes.join(', ')}`,
    owners.length > 0 &&
      `  left by ${owners[0]}${owners.length > 1 ? ` and ${count(owners.length - 1, 'other')}` : ''}`,
  ].filter((line) => typeof line === 'string');
}
