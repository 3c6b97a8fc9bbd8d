// A fix has to be true of the user's code, so the usual one gives way where the source shows a better.
import type { Location } from '../../runtime/index.js';
import { libraries } from '../observers/libraries.js';
import { placeOf } from '../source/place.js';
import type { TestSource } from '../source/test-source.js';

/** What a library says of a failure with these frames of the user's. */
export function librarysFix(frames: readonly Location[]): string | undefined {
  const places = frames.slice(0, 3).flatMap((frame) => placeOf(frame) ?? []);
  return places.flatMap((place) => libraries.flatMap((library) => library.fixAt?.(place) ?? [])).at(0);
}

/** The name of the callback with which a test ends, if it takes one. */
export function doneOf(test: TestSource | undefined): string | undefined {
  const last = test?.body.params.at(-1);
  return last?.type === 'Identifier' && /^(?:done|cb|callback|next)$/.test(last.name) ? last.name : undefined;
}
