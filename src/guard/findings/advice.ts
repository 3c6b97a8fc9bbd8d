// A fix has to be true of the user's code, so the usual one gives way where the source shows a better.
import type { Location } from '../../platform/index.js';
import { libraries } from '../observers/libraries.js';
import { ancestorsOf, calleeName, callTaking, isFunction, namesAlong, type Node } from '../source/nodes.js';
import { parsedAt } from '../source/place.js';
import type { Site } from '../source/sites.js';
import type { Syntax } from '../source/syntax.js';
import type { TestSource } from '../source/test-source.js';

/** What a library says of a failure with these frames of the user's. */
export function librarysFix(frames: readonly Location[]): string | undefined {
  const places = frames.slice(0, 3).flatMap((frame) => parsedAt(frame) ?? []);
  return places.flatMap((place) => libraries.flatMap((library) => library.fixAt?.(place) ?? [])).at(0);
}

/** The fix for an assertion that is given a promise in place of its value. */
export function awaitInsideFix({ operands: [subject], style, node }: Site, { file }: Syntax): string {
  const text = subject && file.textOf(subject);
  const shown = text && text.length <= 60 && !text.includes('\n') ? text : '…';
  const callee = style === 'assert' ? namesAlong(node).join('.') : style === 'should' ? '' : 'expect';
  return `put await before the promise, inside the assertion: ${callee}(await ${shown}).`;
}

/** The name of the callback with which a test ends, if it takes one. */
export function doneOf(test: TestSource | undefined): string | undefined {
  const last = test?.body.params.at(-1);
  return last?.type === 'Identifier' && /^(?:done|cb|callback|next)$/.test(last.name) ? last.name : undefined;
}

/** The fix for a test whose `done` has kept the failure of `site` from the runner. */
export function doneFix(test: TestSource, site: Site | undefined): string | undefined {
  const done = doneOf(test);
  const isHandler = (node: Node): boolean => {
    const call = isFunction(node) && callTaking(node);
    return (
      node.type === 'CatchClause' ||
      (!!call && (/^(?:catch|finally)$/.test(calleeName(call)) || call.arguments[1] === node))
    );
  };
  const bare = test.calls.filter((call) => namesAlong(call).join() === done && call.arguments.length === 0);
  if (bare.some((call) => ancestorsOf(call, test.body).slice(0, -1).some(isHandler)))
    return `pass the error on: ${done}(error), not ${done}().`;
  const isInBody =
    site && ancestorsOf(site.node).find((node) => isFunction(node) || node.type === 'TryStatement') === test.body;
  return done && isInBody
    ? `the runner ignores what fails once ${done}() has been called, so call that after the last assertion.`
    : undefined;
}
