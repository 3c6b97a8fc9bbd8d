import { isUserSite, liveSitesBelow } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { type Callable, peek } from '../../platform/index.js';
import { assertionFailed, assertionRan } from '../../scope/index.js';
import { ancestorsOf, calleeName, isCall, isMember, namesAlong } from '../source/nodes.js';
import { siteOf } from '../source/sites.js';
import type { Library } from './library.js';
import { afterAssigning, beforeReading, observed } from './observed.js';

interface Should {
  readonly not: object;
  readonly Assertion: { readonly prototype: object };
  readonly AssertionError: { readonly prototype: object };
}

const STATICS = /^(?:exists?|ok|fail|throws|doesNotThrow|ifError|\w*[eE]qual)$/;

/**
 * Whether the error that is being made will reach the user. An assertion catches the failure of its own check, which it
 * may be negating, and those of assertions that it makes itself. It then calls `fail`, just above the user's line.
 */
function isFinal(above: Callable): boolean {
  const sites = liveSitesBelow(above, 6);
  const names = sites.map((site) => site.getFunctionName());
  return sites.some(isUserSite) && (!names.includes('assert') || names.includes('fail'));
}

/** should.js: `value.should.equal(1)`, `should(value).equal(1)` and `should.exist(value)`. */
export const should: Library = {
  name: 'should',

  observe(exports) {
    if (!peek(exports, 'Assertion') || !peek(exports, 'AssertionError') || !peek(exports, 'not')) return false;
    const { Assertion, AssertionError, not } = exports as Should;
    observed.prototypes.add(Assertion.prototype);
    afterAssigning(Assertion.prototype, 'anyOne', (_assertion, setter) => assertionRan(setter, 4));
    afterAssigning(AssertionError.prototype, 'stackStartFunction', (error, setter) => {
      if (isFinal(setter)) assertionFailed(error);
    });
    for (const owner of [exports as Should, not]) {
      for (const key of Object.keys(owner).filter((name) => STATICS.test(name))) {
        beforeReading(owner, key, (getter) => assertionRan(getter, 2));
      }
    }
    return true;
  },

  spelling(call, bindings) {
    if (!STATICS.test(calleeName(call)) && calleeName(call) !== 'should') return undefined;
    const [name = '', ...words] = namesAlong(call.callee);
    if (name !== 'should' || (isMember(call.callee) && isCall(call.callee.object))) return undefined;
    const module = bindings.importOf(name, call)?.module;
    if (call.callee.type === 'Identifier') {
      return module === 'should'
        ? siteOf(call, { style: 'should', root: name, module }, [], call.arguments)
        : undefined;
    }
    // chai has these too. An interop layer may have copied them, so they count as observed once one has been seen.
    const isStatic = STATICS.test(words.join().replace(/^not,/, ''));
    const library = { style: 'assert', root: 'should.', module: undefined } as const;
    return isStatic ? siteOf(call, library, words, call.arguments) : undefined;
  },

  // `list.should.not.matchEach(check)` and `matchAny(check)` take a failure of `check` for its answer.
  excuses: (_error, [place]) =>
    place !== undefined &&
    ancestorsOf(place.node).some(
      (node) => isCall(node) && /should.*(?:not.*match|match(?:Any|Some))/.test(namesAlong(node).join()),
    ),
};
