import { dirname, join, readFileSync } from '../../node/builtins.js';
import { JSON, Reflect } from '../../platform/builtins.js';
import { afterEachCall, type Callable, forward, hideOwnFrames, peek } from '../../platform/index.js';
import { assertionFailed, assertionRan } from '../../scope/index.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  descendantsOf,
  isCall,
  isFunction,
  isMember,
  namesAlong,
  variableOf,
} from '../source/nodes.js';
import { siteOf } from '../source/sites.js';
import type { Library } from './library.js';

/** The frames between the user's line and the verdict. A sandbox's `verify` has the most. */
const DEPTH = 8;

/** Each assertion of sinon's ends in a call of `pass` or of `fail`. */
const verdict: ProxyHandler<Callable> = {
  apply: function apply(target, self, args): unknown {
    assertionRan(apply, DEPTH);
    try {
      return Reflect.apply(target, self, args);
    } catch (error) {
      hideOwnFrames(error);
      throw typeof error === 'object' && error !== null ? assertionFailed(error) : error;
    }
  },
};

function observeVerdicts(owner: unknown): void {
  for (const key of ['pass', 'fail']) forward(owner as object | undefined, key, verdict);
}

/** `sinon.assert`, that of a sandbox, and a mock's `verify`. */
export const sinon: Library = {
  name: 'sinon',

  // `import` gives another build than `require` does.
  esModule(require): string {
    const manifest = require.resolve('sinon/package.json');
    return join(dirname(manifest), String(peek(JSON.parse(readFileSync(manifest, 'utf8')), 'module')));
  },

  observe(exports) {
    const [assert, expectation] = [peek(exports, 'assert'), peek(exports, 'expectation')];
    // A suite that has put its runner's own in their place hears of sinon's assertions there.
    if (peek(peek(assert, 'pass'), 'name') !== 'pass' || !peek(expectation, 'pass')) return false;
    observeVerdicts(assert);
    observeVerdicts(expectation);
    afterEachCall(exports as object, 'createSandbox', (_sinon, sandbox) => observeVerdicts(peek(sandbox, 'assert')));
    return true;
  },

  spelling(call) {
    const { callee } = call;
    if (!/^verify(?:AndRestore)?$/.test(calleeName(call)) || !isMember(callee) || call.arguments.length > 0)
      return undefined;
    const owner = namesAlong(callee.object).join('.');
    const isExpectation = (each: CallNode): boolean =>
      calleeName(each) === 'expects' &&
      (namesAlong(each).join('.') === `${owner}.expects` || variableOf(each) === owner);
    const around = ancestorsOf(call).filter(isFunction).slice(0, 2);
    const isSure = around.some((code) => descendantsOf(code).filter(isCall).some(isExpectation));
    if (!isSure && !/mock|sandbox|sinon/i.test(owner)) return undefined;
    // With no expectation, `verify` says nothing, so one that seems not to have run may well have.
    const library = { style: 'method', root: `verify@${call.start}`, module: isSure ? 'sinon' : undefined } as const;
    return siteOf(call, library, ['verify'], [callee.object]);
  },
};
