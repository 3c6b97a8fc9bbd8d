// Matcher values, and `should` and `must`, which apply one. Begin with `matcher.ts`, then `should.ts`. Most other files
// are one family of matchers each.
import { be } from './be.js';
import { contain } from './contain.js';
import { equal } from './equal.js';
import { have, propertyMatcher } from './have.js';
import { matcher, not } from './matcher.js';
import { recordWords } from './refusals.js';
import { endWith, fullyMatch, include, startWith } from './text.js';

recordWords(be, contain, endWith, equal, fullyMatch, have, include, not, startWith);

export { be, contain, endWith, equal, fullyMatch, have, include, matcher, not, propertyMatcher, startWith };
export type { Matcher, MatchResult } from './matcher.js';
export { exist } from './paths.js';
export { must, should } from './should.js';
