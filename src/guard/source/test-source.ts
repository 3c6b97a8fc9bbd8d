import type { Location } from '../../platform/index.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  callTaking,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isLoop,
  namesAlong,
  type Node,
} from './nodes.js';
import type { Site } from './sites.js';
import { type Syntax, within } from './syntax.js';

const SUITES = /^(?:[fx]?describe|context|suite|async\w+(?:Spec|Suite))$/;
const TEARDOWNS = /^(?:after|onTestFinished|teardown)$/;
const OWN_VERDICT = /^(?:test|it|describe|suite|beforeEach|afterEach|onTestFailed)$/;

/** One test in its file's tree. */
export class TestSource {
  readonly syntax: Syntax;
  readonly registration: CallNode;
  readonly body: FunctionNode;
  /** Without those of its subtests, which are audited on their own. */
  readonly sites: readonly Site[];
  readonly calls: readonly CallNode[];

  constructor(syntax: Syntax, registration: CallNode, body: FunctionNode) {
    this.syntax = syntax;
    this.registration = registration;
    this.body = body;
    this.sites = within(body, syntax.sites).filter(
      (site) => !ancestorsOf(site.node, body).slice(0, -1).some(isSubtestBody),
    );
    this.calls = within(body, syntax.calls);
  }

  get text(): string {
    return this.syntax.file.textOf(this.body);
  }

  contains(location: Location): boolean {
    return this.syntax.file.contains(this.registration, location);
  }

  /** Whether `node` is written in the body of another test, which is neither inside this one nor around it. */
  isInOtherTest(node: Node): boolean {
    const body = ancestorsOf(node).find(isTestBody);
    return !!body && ![body, ...ancestorsOf(body)].includes(this.body) && !ancestorsOf(this.body).includes(body);
  }

  /** Whether `site` is in a clean-up that the body registers. */
  isInTeardown(site: Pick<Site, 'node'>): boolean {
    return ancestorsOf(site.node, this.body).some((node) => isCall(node) && TEARDOWNS.test(calleeName(node)));
  }

  /** Whether it is registered by a function other than a suite's, which may be passing another body on. */
  get mayBeWrapper(): boolean {
    const around = enclosingFunction(this.registration);
    return around !== undefined && !isSuiteBody(around);
  }

  /** Whether more tests may share this body than have been registered so far: later, or from another file. */
  get mayHaveUnseenSiblings(): boolean {
    const around = ancestorsOf(this.registration);
    const repeaters = around.filter(
      (node) => isLoop(node) || (isFunction(node) && !isSuiteBody(node) && !isSubtestBody(node)),
    );
    if (repeaters.length === 0) return false;
    const isLazy = around.some((node) => node.type === 'AwaitExpression' || isSubtestBody(node));
    return isLazy || repeaters.some((node) => isFunction(node) && !callTaking(node));
  }

  /** Set if the test counts its assertions itself, and so has said which it expects. */
  get plan(): 'checked with the body' | 'checked after it' | undefined {
    const calls = this.calls.map((call) => namesAlong(call).join());
    if (calls.includes('expect,assertions')) return 'checked after it';
    return calls.some((call) => /^\w+,plan$/.test(call)) ? 'checked with the body' : undefined;
  }
}

function isSuiteBody(node: Node): boolean {
  const call = callTaking(node);
  return call !== undefined && namesAlong(call).some((name) => SUITES.test(name));
}

/** Whether `node` is the function of a `test.step`, which only gives a name to a part of its test. */
export function isStepBody(node: Node): boolean {
  const call = isFunction(node) && callTaking(node);
  return !!call && /^\w+,step$/.test(namesAlong(call).join()) && call.arguments[1] === node;
}

function isSubtestBody(node: Node): boolean {
  const call = isFunction(node) && !isStepBody(node) && callTaking(node);
  return !!call && (OWN_VERDICT.test(calleeName(call)) || /^(?:test|it)$/.test(namesAlong(call)[0] ?? ''));
}

function isTestBody(node: Node): boolean {
  const call = isFunction(node) && callTaking(node);
  return !!call && /^(?:test|it)(?:,(?:only|concurrent|each|for))*$/.test(namesAlong(call).join());
}
