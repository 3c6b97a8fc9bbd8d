import { brief, refusePromise } from '../equality/expected.js';
import { badArgument, isIterable, types } from '../platform/index.js';
import { judgement } from './judgement.js';
import { define, type Matcher } from './matcher.js';
import { wrongKind } from './refusals.js';

// Unlike ^ and $, these mean the ends of the whole text under the m flag too.
const START = '(?<![\\s\\S])';
const END = '(?![\\s\\S])';

interface TextForm {
  readonly name: string;
  readonly verbs: readonly [failed: string, passed: string];
  readonly anchors: readonly [before: string, after: string];
  accepts(text: string, part: string): boolean;
}

function textMatcher(expected: string | RegExp, { name, verbs, anchors, accepts }: TextForm): Matcher<string> {
  refusePromise('expected', expected);
  if (typeof expected !== 'string' && !types.isRegExp(expected)) {
    throw badArgument('expected', 'a string or a regular expression', expected);
  }
  // A copy without g and y, which would carry a position from one match to the next.
  const wanted =
    typeof expected === 'string'
      ? expected
      : new RegExp(`${anchors[0]}(?:${expected.source})${anchors[1]}`, expected.flags.replace(/[gy]/g, ''));
  return define(name, [expected], (actual) => {
    if (typeof actual !== 'string') {
      throw wrongKind(name, 'a string', actual, isIterable(actual) ? 'For a collection, use contain().' : '');
    }
    const matches = typeof wanted === 'string' ? accepts(actual, wanted) : wanted.test(actual);
    return judgement(matches, actual, verbs, () => brief(expected));
  });
}

/** Matches a string that starts with `expected`, or with a match of it. */
export function startWith(expected: string | RegExp): Matcher<string> {
  return textMatcher(expected, {
    name: 'startWith',
    verbs: ['did not start with', 'started with'],
    anchors: [START, ''],
    accepts: (text, part) => text.startsWith(part),
  });
}

/** Matches a string that ends with `expected`, or with a match of it. */
export function endWith(expected: string | RegExp): Matcher<string> {
  return textMatcher(expected, {
    name: 'endWith',
    verbs: ['did not end with', 'ended with'],
    anchors: ['', END],
    accepts: (text, part) => text.endsWith(part),
  });
}

/** Matches a string that has `expected`, or a match of it, anywhere. */
export function include(expected: string | RegExp): Matcher<string> {
  return textMatcher(expected, {
    name: 'include',
    verbs: ['did not include', 'included'],
    anchors: ['', ''],
    accepts: (text, part) => text.includes(part),
  });
}

/** Matches a string that is `expected`, or a match of it, from its first character to its last. */
export function fullyMatch(expected: string | RegExp): Matcher<string> {
  return textMatcher(expected, {
    name: 'fullyMatch',
    verbs: ['did not fully match', 'fully matched'],
    anchors: [START, END],
    accepts: (text, whole) => text === whole,
  });
}
