// What is right in a Playwright test, beyond what the guard excuses anywhere.
import { nativeRequire } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  callTaking,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  isLoop,
  isMember,
  isNegative,
  type Library,
  namesAlong,
  type Node,
  type ParsedLocation,
  type Site,
  stepsUp,
  stringOf,
  type Syntax,
  type TestSource,
  variablesIn,
} from '../syntax.js';
import { failedWaits } from './calls.js';

/** The other packages whose `expect` has matchers that are spelt like Playwright's. */
const LOOKALIKES = /(?:^|[\\/]node_modules[\\/])(?:expect(?:-\w+)?|vitest|@jest[\\/]globals|jasmine-core)(?:$|[\\/])/;

const SENDS_TO_PAGE = /^(?:addInitScript|waitForFunction|register)$/;
const TROUBLE_EVENTS = /^(?:pageerror|weberror|requestfailed|crash)$/;
const LEAVES_RECORD = /^(?:console|log(?:ger)?|debug|screenshot|attach|annotations)$/;

export const playwrightLibrary: Library = {
  name: 'expect of Playwright',

  // Most suites take it from a file of their own, which may have extended, merged or configured it.
  wouldSee: ({ style, words, module = '' }) =>
    style === 'expect' &&
    /^to[A-Z]/.test(words.at(-1) ?? '') &&
    ![module, ...Object.keys(nativeRequire.cache)].some((path) => LOOKALIKES.test(path)),

  isVerdict: (error) => failedWaits.has(error),

  excuses(error, places) {
    if (!failedWaits.has(error)) return false;
    const catcher = places.map(catcherOf).find((each) => each !== undefined);
    // A promise may get into a race through a variable or a helper, where no stack shows it.
    if (catcher === undefined)
      return [failedWaits.get(error)?.body, ...places.map(({ node }) => enclosingFunction(node))].some(hasRace);
    return catcher === 'acts';
  },

  excusesUnreached(site, test, ran) {
    return stepsUp(site.node, test.body).some(
      ([child, parent]) =>
        isInPage(child) ||
        isTripwire(child, site) ||
        isRace(parent) ||
        isSkippableStep(parent) ||
        dependsOnOptionalWait(child, parent, test.syntax) ||
        isLoopThatMayBeEmpty(child, parent, test, ran),
    );
  },
};

function isRace(node: Node): boolean {
  return isCall(node) && /^Promise,(?:race|any)$/.test(namesAlong(node.callee).join());
}

function hasRace(code: Node | undefined): boolean {
  return code !== undefined && descendantsOf(code).some(isRace);
}

/** What the code that catches a failure at `place` does with it, if that is in the same function. */
function catcherOf({ node, syntax }: ParsedLocation): 'acts' | 'ignores' | undefined {
  for (const [child, parent] of stepsUp(node, enclosingFunction(node))) {
    if (isRace(parent)) return 'acts';
    if (isCall(parent) && calleeName(parent) === 'allSettled') return isResultUsed(parent) ? 'acts' : 'ignores';
    if (parent.type === 'TryStatement' && parent.block === child && parent.handler) {
      const rest = parent.block.body.filter(({ start }) => start > node.start) as Node[];
      return [...rest, parent.handler.body].some((code) => acts(code, syntax)) ? 'acts' : 'ignores';
    }
    const isLink = isCall(parent) && parent.callee === child;
    if (isLink && parent.arguments[{ catch: 0, then: 1 }[calleeName(parent)] ?? -1]) {
      const handlers = descendantsOf(chainFrom(parent)).filter((each) => isHandler(each) && each.start > node.start);
      const isActedOn = isResultUsed(parent) || handlers.some((handler) => acts(handler, syntax));
      return isActedOn ? 'acts' : 'ignores';
    }
  }
  return undefined;
}

function isHandler(node: Node): boolean {
  const call = isFunction(node) && callTaking(node);
  return !!call && /^(?:then|catch)$/.test(calleeName(call));
}

/** What a function returns is not known to be used, unless it is a value of the handler's choosing. */
function isResultUsed(call: CallNode): boolean {
  const chain = chainFrom(call);
  const { parent } = chain.parent?.type === 'AwaitExpression' ? chain.parent : chain;
  if (parent?.type !== 'ReturnStatement' && !isFunction(parent)) return parent?.type !== 'ExpressionStatement';
  const givesValue = (node: Node): boolean => isHandler(node) && isFunction(node) && node.body?.type === 'Literal';
  return calleeName(call) === 'allSettled' || descendantsOf(chain).some(givesValue);
}

/** Whether `code` changes what the test does or knows, as opposed to only checking more or leaving a record. */
function acts(code: Node, syntax: Syntax): boolean {
  const isInert = (node: Node): boolean =>
    isCall(node) &&
    (namesAlong(node).some((name) => LEAVES_RECORD.test(name)) || syntax.siteAt(node.start)?.node === node);
  const isEffect = (node: Node): boolean =>
    isCall(node) || /^(?:(?:Assignment|Update)Expression|(?:Return|Break|Continue|Throw)Statement)$/.test(node.type);
  return descendantsOf(code).some((node) => isEffect(node) && ![node, ...ancestorsOf(node, code)].some(isInert));
}

function isInPage(node: Node): boolean {
  const call = isFunction(node) && callTaking(node);
  return !!call && SENDS_TO_PAGE.test(calleeName(call));
}

/** A listener that is there to catch trouble, or a handler for an overlay that need not appear. */
function isTripwire(node: Node, site: Site): boolean {
  const call = isFunction(node) && callTaking(node);
  if (!call) return false;
  if (calleeName(call) === 'addLocatorHandler') return true;
  const event = /^(?:on|once|addListener)$/.test(calleeName(call)) ? stringOf(call.arguments[0]) : undefined;
  return event !== undefined && (TROUBLE_EVENTS.test(event) || isNegative(site));
}

/** A step whose body calls `step.skip()`. */
function isSkippableStep(node: Node): boolean {
  const [step] = isFunction(node) ? node.params : [];
  if (step?.type !== 'Identifier') return false;
  return descendantsOf(node).some((each) => isCall(each) && namesAlong(each).join() === `${step.name},skip`);
}

/** Either side of a `try` around a wait for something that may not come. */
function dependsOnOptionalWait(child: Node, parent: Node, syntax: Syntax): boolean {
  if (parent.type !== 'TryStatement' || !parent.handler || child === parent.finalizer) return false;
  const statements = parent.block.body as Node[];
  const isWait = (node: Node): boolean =>
    isCall(node) && (calleeName(node).startsWith('waitFor') || syntax.siteAt(node.start)?.node === node);
  const at = statements.findIndex((statement) => descendantsOf(statement).some(isWait));
  if (at < 0) return false;
  return (
    child === parent.handler || [...statements.slice(at + 1), parent.handler.body].some((code) => acts(code, syntax))
  );
}

/** A `while` is a condition on the page. Any other loop may be over a locator whose count the test has checked. */
function isLoopThatMayBeEmpty(child: Node, parent: Node, { syntax }: TestSource, ran: readonly Site[]): boolean {
  if (parent.type === 'WhileStatement') return true;
  const call = isFunction(child) ? callTaking(child) : undefined;
  const list = isLoop(parent)
    ? 'right' in parent
      ? parent.right
      : parent.test
    : isMember(call?.callee) && call.callee.object;
  if (!list) return false;
  const sources = [list, ...variablesIn(list).flatMap((name) => syntax.bindings.resolve(name, list) ?? [])];
  const text = sources.map((source) => (isFunction(source) ? '' : syntax.file.textOf(source))).join(' ');
  return ran.some(({ words, operands: [subject] }) => {
    const checked = subject ? syntax.file.textOf(subject).replace(/^await |\.count\(\)$/g, '') : '';
    const isCount = words.includes('toHaveCount') || (!!subject && /count/i.test(syntax.file.textOf(subject)));
    return isCount && checked !== '' && text.includes(checked);
  });
}
