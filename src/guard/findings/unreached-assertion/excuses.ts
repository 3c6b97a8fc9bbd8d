import { libraries } from '../../observers/libraries.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  chainFrom,
  descendantsOf,
  type FunctionNode,
  isCall,
  isFunction,
  isLoop,
  isMember,
  namesAlong,
  type Node,
  stepsUp,
  stringOf,
  unwrap,
  variableOf,
  variablesChangedIn,
  variablesIn,
} from '../../source/nodes.js';
import { checksAbsence, expectsError, isNegative, isSentinel, type Site } from '../../source/sites.js';
import { isStepBody, type TestSource } from '../../source/test-source.js';
import { isCleared } from '../../source/watchdogs.js';
import { doneOf } from '../advice.js';

// The reasons for which an assertion may rightly never run. One false alarm costs more than one miss, so they are wide.

const ITERATORS = /^(?:forEach|map|flatMap|each|every|some|filter|reduce)$/;
const ABOUT_TYPES =
  /\b(?:typings?|typescript|type[- ]?(?:check|declaration|definition|inference|safe|test)\w*)\b|^types$/i;
const SENDS_AS_TEXT =
  /[eE]val(?![a-z])|[eE]valuate(?:$|Handle|All|Script|Async|[OI]n[A-Z])|^execute(?:Async)?(?:Script)?$|^(?:expectTypeOf|assertType)$/;
const ERROR_NAME = /^(?:e|ex|err|error|reason)$|Err(?:or)?$/;

/** An assertion that did not run, in a test that passed. */
interface Case {
  readonly site: Site;
  readonly test: TestSource;
  /** The test's sites that did run. */
  readonly ran: readonly Site[];
  /** From the site up to the test's body. */
  readonly steps: readonly [child: Node, parent: Node][];
  /** The functions around the site, inside the test. */
  readonly callbacks: readonly FunctionNode[];
}

const excuses: readonly ((unreached: Case) => boolean)[] = [
  ({ site }) => isSentinel(site),
  comparesOwnConstants,
  isConditional,
  followsExpectedError,
  isOtherOutcome,
  hasAcceptedSuccess,
  isErrorGuard,
  isVacuousByDesign,
  isDeclaredUncalled,
  isCancelledTimer,
  runsElsewhere,
  onlyHasToCompile,
  waitsForEndOfTest,
  ({ site, test, ran }) => libraries.some((library) => library.excusesUnreached?.(site, test, ran)),
];

export function isExcused(site: Site, test: TestSource, ran: readonly Site[]): boolean {
  const steps = stepsUp(site.node, test.body);
  const callbacks = steps
    .slice(0, -1)
    .map(([, parent]) => parent)
    .filter(isFunction)
    .filter((node) => !isStepBody(node));
  return excuses.some((excuse) => excuse({ site, test, ran, steps, callbacks }));
}

const isWithin = (outer: Node | Site, inner: Node | Site): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

/** A sentinel may be written with variables: `const one = 1, zero = 0`, and then a check that they are equal. */
function comparesOwnConstants({ site, test, callbacks: [callback] }: Case): boolean {
  const names = site.operands.flatMap(variablesIn);
  const isConstant = (name: string): boolean => {
    const declaration = test.syntax.bindings.resolve(name, site.node);
    if (!callback || declaration?.type !== 'VariableDeclarator' || !isWithin(callback, declaration)) return false;
    const uses = descendantsOf(callback).filter((node) => node.type === 'Identifier' && node.name === name);
    return declaration.init?.type === 'Literal' && uses.every((use) => use === declaration.id || isWithin(site, use));
  };
  return names.length > 0 && names.every(isConstant) && !site.operands.flatMap(descendantsOf).some(isCall);
}

/** The condition that decides whether `parent` runs `child`: its own, or that of an early exit before it. */
export function conditionsOn(child: Node, parent: Node): Node[] {
  if (parent.type === 'IfStatement' || parent.type === 'ConditionalExpression')
    return parent.test === child ? [] : [parent.test];
  if (parent.type === 'LogicalExpression') return parent.left === child ? [] : [parent.left];
  if (parent.type === 'SwitchStatement') return parent.discriminant === child ? [] : [parent.discriminant];
  if (isCall(parent)) return parent.callee !== child && isOptional(parent) ? [parent.callee] : [];
  if (parent.type !== 'BlockStatement') return [];
  const earlier = parent.body.slice(0, parent.body.indexOf(child as never)) as Node[];
  return earlier.filter(mayExit).map((statement) => (statement.type === 'IfStatement' ? statement.test : statement));
}

/** Whether a chain has a `?.` in it. */
function isOptional(link: Node): boolean {
  if (isCall(link)) return link.optional || isOptional(link.callee);
  return isMember(link) && (link.optional || isOptional(link.object));
}

function mayExit(statement: Node): boolean {
  // What follows a plain `return` is dead, not conditional.
  if (statement.type === 'ReturnStatement') return false;
  const exits = descendantsOf(statement).filter((node) => /^(?:Return|Continue|Break|Throw)Statement$/.test(node.type));
  return exits.some((exit) => {
    const between = ancestorsOf(exit, statement);
    return !between.some(
      (node) => isFunction(node) || (exit.type !== 'ReturnStatement' && exit.type !== 'ThrowStatement' && isLoop(node)),
    );
  });
}

/**
 * A branch cannot be told from a switch on configuration. The exception is a test that has checked nothing at all, and
 * whose callback was waiting for a state of the test's own that never came.
 */
function isConditional({ test, ran, steps, callbacks }: Case): boolean {
  const conditions = steps.flatMap(([child, parent]) => conditionsOn(child, parent));
  if (conditions.length === 0) return false;
  const isLocal = (name: string, user: Node): boolean => {
    const declaration = test.syntax.bindings.resolve(name, user);
    return declaration !== undefined && declaration !== test.body && isWithin(test.body, declaration);
  };
  const isOnOwnState = (condition: Node): boolean =>
    callbacks.some((callback) => isWithin(callback, condition) && !isIteration(callback)) &&
    variablesIn(condition).some((name) => isLocal(name, condition));
  return ran.length > 0 || !conditions.every(isOnOwnState);
}

function isIteration(node: Node): boolean {
  const call = isFunction(node) && callTaking(node);
  return !!call && ITERATORS.test(calleeName(call));
}

/** What stands in the way of an expected throw is not meant to run. */
function followsExpectedError({ site, ran, steps, callbacks }: Case): boolean {
  const holders = callbacks.map(variableOf);
  const isInCheckedBlock = ran
    .filter(expectsError)
    .some((check) => isWithin(check, site) || variablesIn(check.node).some((name) => holders.includes(name)));
  return (
    isInCheckedBlock ||
    steps.some(
      ([child, parent]) =>
        parent.type === 'TryStatement' &&
        parent.block === child &&
        !!parent.handler &&
        ran.some((other) => isWithin(parent.handler as Node, other)),
    )
  );
}

/** A test that accepts success or failure has checks for both, and one of them ran. */
function isOtherOutcome({ ran, steps }: Case): boolean {
  const hasRun = (node: Node): boolean => ran.some((other) => isWithin(node, other) && !isSentinel(other));
  return steps.some(([child, parent]) => {
    if (parent.type === 'TryStatement') return parent.handler === child && hasRun(parent.block);
    if (!isFunction(child)) return false;
    // The handlers of one observer, of one call, or of one promise chain.
    const isOpposite = (other: Node): boolean =>
      isFunction(other) && other !== child && isErrorHandler(other) !== isErrorHandler(child) && hasRun(other);
    const holder = parent.type === 'Property' ? parent.parent : parent;
    if (holder?.type === 'ObjectExpression') {
      const members = holder.properties.map((each) => (each.type === 'Property' ? each.value : each) as Node);
      return isErrorHandler(child) ? hasRun(holder) : isOutcomeHandler(child) && members.some(isOpposite);
    }
    if (!isCall(parent)) return false;
    if (!/^(?:then|catch|subscribe)$/.test(calleeName(parent))) return (parent.arguments as Node[]).some(isOpposite);
    const handlers = descendantsOf(chainFrom(parent)).filter((node) => isFunction(node) && node !== child);
    return handlers.some(
      (other) => isErrorHandler(other) !== isErrorHandler(child) && !isWithin(child, other) && hasRun(other),
    );
  });
}

/** The site checks a rejection, and the `then` of the same chain does nothing but end the test as passed. */
function hasAcceptedSuccess({ test, callbacks }: Case): boolean {
  const call = callbacks.filter(isErrorHandler).map(callTaking)[0];
  const links = call ? descendantsOf(chainFrom(call)).filter(isCall) : [];
  return links.some((link) => {
    const [onValue] = link.arguments;
    const [only, ...others] =
      calleeName(link) === 'then' && isFunction(onValue) ? descendantsOf(onValue).filter(isCall) : [];
    return only?.arguments.length === 0 && others.length === 0 && calleeName(only) === doneOf(test);
  });
}

/** The name that a function has as a member, or as the target of an assignment. */
function memberNameOf(node: Node): string | undefined {
  const key = node.parent?.type === 'Property' ? node.parent.key : undefined;
  const target = key ?? (node.parent?.type === 'AssignmentExpression' ? node.parent.left : undefined);
  return target && (namesAlong(target).at(-1) ?? '');
}

/** Whether a member is named for how something ends, as opposed to a step on the way, such as `beforeSend`. */
function isOutcomeHandler(node: Node): boolean {
  return !/^(?:on)?(?:before|pre[A-Z]|start|init|settled|finally|always)/i.test(memberNameOf(node) ?? '');
}

function isErrorHandler(node: Node): boolean {
  const member = memberNameOf(node);
  if (member !== undefined) return /^(?:on)?(?:err(?:or)?|fail(?:ure|ed)?|reject(?:ed)?)$/i.test(member);
  const call = callTaking(node);
  if (!call) return false;
  const [name, [first]] = [calleeName(call), call.arguments];
  if (name === 'catch' || /error$/i.test(stringOf(first) ?? '')) return true;
  if (name === 'then' || name === 'subscribe') return call.arguments[1] === node;
  // A success callback and a failure callback, in that order.
  const at = (call.arguments as Node[]).indexOf(node);
  return isFunction(call.arguments[at - 1]) && at === call.arguments.length - 1;
}

/** A handler that says there was no error, or tolerates one beside the test's real checks. */
function isErrorGuard({ site, ran, steps, callbacks }: Case): boolean {
  const isInCatch = steps.some(([, parent]) => parent.type === 'CatchClause');
  const handlers = callbacks.filter(isErrorHandler);
  const isAboutError = variablesIn(site.node).some((name) => ERROR_NAME.test(name));
  if (isAboutError && checksAbsence(site)) return true;
  if ((isInCatch || handlers.length > 0) && (checksAbsence(site) || (isNegative(site) && isAboutError))) return true;
  const isListener = (handler: Node): boolean =>
    !/^(?:then|catch)$/.test(namesAlong(callTaking(handler) ?? handler).at(-1) ?? '');
  return ran.length > 0 && handlers.some(isListener);
}

/** A loop may be empty if it looks for offenders, runs over configuration, or the test has checked the list itself. */
function isVacuousByDesign({ site, test, ran, steps }: Case): boolean {
  return steps.some(([child, parent]) => {
    const call = isIteration(child) ? callTaking(child) : undefined;
    if (!call && !isLoop(parent)) return false;
    if (isNegative(site) || checksAbsence(site)) return true;
    const callee = call && unwrap(call.callee);
    const list = isMember(callee)
      ? callee.object
      : 'right' in parent
        ? parent.right
        : 'test' in parent
          ? parent.test
          : undefined;
    if (!list) return false;
    const names = variablesIn(list).filter((name) => name !== 'Object');
    const isConfiguration = (name: string): boolean => {
      const declaration = test.syntax.bindings.resolve(name, site.node);
      const isMutable = declaration?.parent?.type === 'VariableDeclaration' && declaration.parent.kind !== 'const';
      return declaration === test.body || (!isMutable && (!declaration || !isWithin(test.body, declaration)));
    };
    const isComputed = descendantsOf(list).some(
      (node) => node.type === 'AwaitExpression' || (isCall(node) && namesAlong(node)[0] !== 'Object'),
    );
    if (!isComputed && names.length > 0 && names.every(isConfiguration)) return true;
    const isAboutSize = (other: Site): boolean => /length|size|empty|\[\s*]/i.test(test.syntax.file.textOf(other));
    return ran.some((other) => isAboutSize(other) && variablesIn(other.node).some((name) => names.includes(name)));
  });
}

/** The test has asserted on the stub that holds the site, or on a variable that the stub would have changed. */
function isDeclaredUncalled({ test, ran, callbacks }: Case): boolean {
  const names = callbacks.flatMap((callback) => {
    const isOuter = (name: string): boolean =>
      !isWithin(callback, test.syntax.bindings.resolve(name, callback) ?? test.body);
    const changed = variablesChangedIn(callback).filter(isOuter);
    const call = callTaking(callback);
    const mocked = call && /^mock|^callsFake$/.test(calleeName(call)) ? namesAlong(call).slice(0, 1) : [];
    const holder =
      call && /^(?:fn|spy|stub|fake|mock\w*|callsFake|method)$/.test(calleeName(call))
        ? variableOf(callback)
        : undefined;
    return [...changed, ...mocked, holder];
  });
  return ran.some(
    (other) =>
      !callbacks.some((callback) => isWithin(callback, other)) &&
      variablesIn(other.node).some((name) => names.includes(name) && isWithin(test.body, other)),
  );
}

/** A watchdog that the test itself clears. */
function isCancelledTimer({ test, callbacks }: Case): boolean {
  return callbacks.some((callback) => {
    const call = callTaking(callback);
    return !!call && calleeName(call) === 'setTimeout' && isCleared(call, test.calls, test.syntax.file);
  });
}

/** A function that is only type-checked, or is sent as text to a browser, a worker or another process. */
function runsElsewhere({ test, callbacks }: Case): boolean {
  return callbacks.some((callback) => {
    const name = callback.type === 'FunctionDeclaration' ? callback.id?.name : variableOf(callback);
    const isPrinted = [`${name}.toString()`, `\${${name}}`, `String(${name})`].some((use) => test.text.includes(use));
    const call = callTaking(callback);
    return (
      (name !== undefined && isPrinted) ||
      isMember(callback.parent) ||
      ancestorsOf(callback, test.body).some((node) => node.type === 'TemplateLiteral') ||
      (call !== undefined && SENDS_AS_TEXT.test(calleeName(call))) ||
      /@ts-expect-error|\b(?:expectTypeOf|assertType|expectType)\b/.test(test.syntax.file.textOf(callback))
    );
  });
}

/** A TypeScript test that checks nothing as it runs, and whose titles say that it is about types. */
function onlyHasToCompile({ test: { registration, syntax }, ran }: Case): boolean {
  if (ran.length > 0 || !/\.[cm]?tsx?$/.test(syntax.file.path)) return false;
  const titles = [registration, ...ancestorsOf(registration)].filter(isCall).map((call) => stringOf(call.arguments[0]));
  return titles.some((title) => ABOUT_TYPES.test(title ?? ''));
}

/** A runner aborts the signal of a test only if that times out, or once it has its verdict. */
function waitsForEndOfTest({ test, callbacks }: Case): boolean {
  const isTestsSignal = (node: Node): boolean => {
    const names = namesAlong(node);
    return names.at(-1) === 'signal' && test.syntax.bindings.resolve(names[0] ?? '', node) === test.body;
  };
  return callbacks.some((callback) => {
    const call = callTaking(callback);
    return call !== undefined && descendantsOf(call.callee).some(isTestsSignal);
  });
}
