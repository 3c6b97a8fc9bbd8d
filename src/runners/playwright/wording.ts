import { type Frame, frameAt, locate } from '../../platform/index.js';
import type { Finding } from '../session.js';
import { enclosingFunction, isMember, namesAlong, unwrap } from '../syntax.js';
import { type CallKind, mustBeAwaited } from './call.js';
import type { Misuse } from './promise-use.js';

export function unawaitedFix(kind: CallKind | undefined): string {
  const mayGoOn = kind !== 'sleep' && !mustBeAwaited(kind);
  return `await it.${mayGoOn ? ' If it is meant to go on in the background, put void before it.' : ''}`;
}

export function findingFor(misuse: Misuse): Finding {
  const { syntax, node, call } = misuse;
  const callee = unwrap(node.callee);
  const place = syntax.file.locationOf((isMember(callee) ? callee.property : node).start);
  const frames = call?.callers.flatMap(({ site }): Frame[] => [locate(site) ?? []].flat()) ?? [];
  const at = frames.findIndex(({ file, line }) => file === place.file && line === place.line);
  const [inner] = frames;
  const [problem, fix] = describe(misuse);
  return {
    kind: 'missing-await',
    ...(misuse.isDoubtful && { isWarning: true }),
    problem,
    fix,
    frames: [frameAt(place), ...frames.slice(at < 0 ? frames.length : at + 1)],
    related: inner && at > 0 ? [[`It calls ${call?.name}() at`, inner]] : [],
  };
}

function describe({ type, node, call }: Misuse): [problem: string, fix: string] {
  const names = namesAlong(node.callee);
  const name = names.slice(names[0] === 'Promise' ? -2 : -1).join('.');
  const subject = name ? `${name}()` : 'call';
  const iterator = call?.callers.find(({ through }) => through === name)?.through;
  if (iterator && type === 'dropped')
    return [
      `${subject} does not wait for its callback, so nothing waited for the ${call?.name}() in that.`,
      'use for…of with await, or await Promise.all(items.map(…)).',
    ];
  if (iterator && type === 'condition')
    return [
      `${subject} is given an async predicate, and takes each promise for a yes whatever its value.`,
      'await the answers first: const answers = await Promise.all(items.map(predicate)).',
    ];
  const makeAsync = enclosingFunction(node)?.async === false ? ' The function that it is in has to be async.' : '';
  if (type === 'dropped')
    return [
      `Nothing waited for this ${subject}, so the test goes on whatever comes of it.`,
      unawaitedFix(call?.kind) + makeAsync,
    ];
  const consequences = {
    condition: 'is used as a condition. A promise is always truthy, whatever its value.',
    value: 'is used in place of its value.',
    compared: 'is checked in place of its value, which is why the assertion has failed.',
    checked: 'is checked in place of its value, so the assertion passes whatever that is.',
  };
  return [`The promise of this ${subject} ${consequences[type]}`, `put await before the call.${makeAsync}`];
}
