import { openScope } from '../../node/scope/tracked-scope.js';
import { Object, WeakSet } from '../../platform/builtins.js';
import {
  afterEachCall,
  beforeEachCall,
  type Callable,
  captureTrace,
  forward,
  hideOwnFrames,
  isError,
  peek,
  tracedFrames,
} from '../../platform/index.js';
import { assertionRan } from '../../scope/index.js';
import {
  ancestorsOf,
  callAround,
  calleeName,
  callTaking,
  chainFrom,
  isCall,
  isFunction,
  isMember,
  namesAlong,
} from '../source/nodes.js';
import { parsedAt } from '../source/place.js';
import { siteOf } from '../source/sites.js';
import type { Library } from './library.js';
import { afterAssigning, beforeReading } from './observed.js';
import { checkStarted, startedCheckFailed } from './recorder.js';
import { isErrorDropped, requestCallbackAt } from './supertest-callbacks.js';

/** supertest's `Test`, which is a request and its checks. */
interface Request {
  readonly _asserts: readonly unknown[];
  readonly _aborted?: boolean;
  /** Set once something has called `then`. */
  readonly _fullfilledPromise?: unknown;
}

const SENDERS = ['end', 'write', 'pipe', 'abort'];

const sent = new WeakSet<object>();
const answered = new WeakSet<object>();
/** The errors that went to a callback rather than to a promise. */
const calledBack = new WeakSet<object>();

/** supertest's checks are declared with `expect`, and run when the response comes. */
export const supertest: Library = {
  name: 'supertest',

  observe(exports) {
    const prototype = peek(peek(exports, 'Test'), 'prototype') as object | undefined;
    if (!prototype || !['expect', 'end', 'assert', '_assertFunction'].every((key) => Object.hasOwn(prototype, key)))
      return false;
    afterAssigning(prototype, '_asserts', (request, setter) => oweSending(request as Request, setter));
    forward(
      prototype,
      'expect',
      beforeEachCall((above) => assertionRan(above, 1)),
    );
    beforeReading(prototype, 'assert', (_getter, request) => answered.add(request));
    for (const key of SENDERS) beforeReading(prototype, key, (_getter, request) => noteSent(request as Request, key));
    afterEachCall(prototype, '_assertFunction', (request: Request, error) => {
      if (!isError(error)) return;
      if (!request._fullfilledPromise) calledBack.add(error);
      hideOwnFrames(error);
      startedCheckFailed(error);
    });
    return true;
  },

  spelling(call, bindings) {
    const { callee, parent } = call;
    if (!isMember(callee) || calleeName(call) !== 'expect') return undefined;
    const [root = '', ...members] = namesAlong(callee);
    const module = bindings.importOf(root, call)?.module;
    // `chai.expect(a)` and `t.expect(a).toBe(b)` are the usual kind.
    const hasMatcher = isMember(parent) && /^(?:to|not$|resolves$|rejects$)/.test(namesAlong(parent).at(-1) ?? '');
    if (
      hasMatcher ||
      (members.length === 1 && !isCall(callee.object) && (module || /^(?:chai|t|ctx|context)$/.test(root)))
    )
      return undefined;
    const library = {
      style: 'method',
      root: `${root}().expect`,
      module: module === 'supertest' ? module : undefined,
    } as const;
    return { ...siteOf(call, library, ['expect'], []), start: callee.property.start, leadStart: callee.property.start };
  },

  excuses(error, places) {
    if (!calledBack.has(error)) return false;
    const found = places.map(requestCallbackAt).find(Boolean);
    return !found || !isErrorDropped(found);
  },

  fixAt(place) {
    const isIgnored = ancestorsOf(place.node).some((node) => {
      const call = isFunction(node) && node.async && callTaking(node);
      return call && isMember(call.callee) && calleeName(call) === 'expect' && call.arguments[0] === node;
    });
    if (isIgnored) return 'supertest does not wait for an async callback of expect(). Pass it to .then() instead.';
    const isRequest = place.syntax.siteAt(place.offset)?.root.endsWith('().expect');
    return isRequest && requestCallbackAt(place)
      ? "pass the callback's error on, with done(error), or await the request in place of the callback."
      : undefined;
  },
};

function noteSent(request: Request, method: string): void {
  sent.add(request);
  if (method === 'end') checkStarted(() => request._asserts.length > 0 && !answered.has(request) && !request._aborted);
}

/** A request that a hook builds may be meant for only some of the tests. */
function oweSending(request: Request, above: Callable): void {
  const scope = openScope();
  if (!scope || scope.bodyEnded || scope.work.isSettingUp) return;
  const trace = captureTrace(above, 5);
  const isMeantToBeSent = (): boolean => {
    const place = parsedAt(tracedFrames(trace)[0]);
    const call = place && callAround(place.node);
    const use = call && chainFrom(call).parent?.type;
    const isKept = use === undefined || use === 'AssignmentExpression' || use === 'Property';
    return use === 'ExpressionStatement' || (request._asserts.length > 0 && !isKept);
  };
  scope.obligations.add({
    subject: 'request',
    problem: 'This request was never sent, so nothing was checked.',
    trace,
    fix: 'await it, return it from the test, or finish it with .end(done).',
    isMet: () => sent.has(request) || !isMeantToBeSent(),
  });
}
