import { dirname, join, Reflect } from '../../runtime/builtins.js';
import { type Callable, forward, hideOwnFrames, mainGlobal, overhear, peek } from '../../runtime/index.js';
import { assertionFailed, assertionRan } from '../../scope/assertion-events.js';
import { calleeName, isMember, namesAlong } from '../source/nodes.js';
import { siteOf } from '../source/sites.js';
import type { Library } from './library.js';

/** Each assertion of sinon's ends in a call of `pass` or of `fail`. */
const verdict: ProxyHandler<Callable> = {
  apply: function apply(target, self, args): unknown {
    assertionRan(apply, 4);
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
  load({ text }, require): unknown {
    if (globalThis !== mainGlobal || !/\bfrom\s*['"]sinon['"]/.test(text)) return undefined;
    const manifest = require.resolve('sinon/package.json');
    return peek(require(join(dirname(manifest), String(peek(require(manifest), 'module')))), 'default');
  },

  observe(exports) {
    const [assert, expectation] = [peek(exports, 'assert'), peek(exports, 'expectation')];
    // A suite that has put its runner's own in their place hears of sinon's assertions there.
    if (peek(peek(assert, 'pass'), 'name') !== 'pass' || !peek(expectation, 'pass')) return false;
    observeVerdicts(assert);
    observeVerdicts(expectation);
    overhear(exports as object, 'createSandbox', (_sinon, sandbox) => observeVerdicts(peek(sandbox, 'assert')));
    return true;
  },

  spelling(call, bindings) {
    const { callee } = call;
    if (calleeName(call) !== 'verify' || !isMember(callee) || callee.object.type !== 'Identifier') return undefined;
    const declaration = bindings.resolve(callee.object.name, call);
    const value = declaration?.type === 'VariableDeclarator' ? declaration.init : undefined;
    if (!value || call.arguments.length > 0 || !namesAlong(value).some((name) => /^(?:mock|expects)$/.test(name)))
      return undefined;
    const module = bindings.importOf(namesAlong(value)[0] ?? '', call)?.module;
    return siteOf(call, { style: 'method', root: '.verify', module }, ['verify'], [callee.object]);
  },
};
