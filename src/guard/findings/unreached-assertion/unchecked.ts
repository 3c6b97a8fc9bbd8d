// A test that ran no assertion at all may be a smoke test. It is not one if it shows that it meant to check something.
import { frameAt } from '../../../platform/index.js';
import { isObserved } from '../../observers/sites.js';
import { helpersOf } from '../../source/helpers.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  isFunction,
  type Node,
  stepsUp,
  variableOf,
  variablesIn,
} from '../../source/nodes.js';
import { isSentinel, type Site } from '../../source/sites.js';
import type { TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';
import { conditionsOn, isExcused } from './excuses.js';
import { obstacleOf } from './finding.js';
import { unreachedFinding } from './wording.js';

const NAMES_A_CHECK = /^(?:expect|assert|check|verify|should|ensure|must)/i;

/** The finding for a test that ran no assertion, if a helper that it called holds one, or its own all stand in a `catch`. */
export function uncheckedFindings(test: TestSource, realm: object): Finding[] {
  if (test.plan) return [];
  if (test.sites.length > 0) {
    // Another row of a table may have entered that `catch`, which says nothing for this one.
    const sites = missedIn(test, realm);
    return test.sites.every((site) => sites.includes(site) && checksCaughtError(site, test))
      ? unreachedFinding(sites, test)
      : [];
  }
  const findings = helpersOf(test)
    .filter((helper) => isCalledForItsChecks(helper, test))
    .flatMap((helper) => {
      const call = test.syntax.file.locationOf(helper.registration.start);
      return unreachedFinding(missedIn(helper, realm), helper).map((finding) => ({
        ...finding,
        frames: [...finding.frames, frameAt(call)],
        related: [['The test ran no other, and called the helper at', call] as const, ...(finding.related ?? [])],
      }));
    });
  return findings.slice(0, 1);
}

/** The sites that had to run, given that none did. A site with nothing in its way shows that we are blind instead. */
function missedIn(code: TestSource, realm: object): Site[] {
  const sites = code.sites.filter((site) => !isSentinel(site) && !isExcused(site, code, []));
  return sites.every((site) => obstacleOf(site, code) && isObserved(site, code.syntax, realm)) ? sites : [];
}

function checksCaughtError(site: Site, { body }: TestSource): boolean {
  const caughtAs = (node: Node): Node | null | undefined => {
    const call = callTaking(node);
    return node.type === 'CatchClause'
      ? node.param
      : isFunction(node) && call && calleeName(call) === 'catch'
        ? node.params[0]
        : undefined;
  };
  const names = ancestorsOf(site.node, body).flatMap((node) => {
    const parameter = caughtAs(node);
    return parameter ? variablesIn(parameter) : [];
  });
  return variablesIn(site.node).some((name) => names.includes(name));
}

/** A helper whose result the test keeps may be a factory, whose stubs check whatever happens to call them. */
function isCalledForItsChecks({ registration: call }: TestSource, { body }: TestSource): boolean {
  const isSure = stepsUp(call, body).every(
    ([child, parent]) =>
      conditionsOn(child, parent).length === 0 &&
      (parent === body ||
        (/^(?:Block|Expression|Return)Statement$|Expression$|^Variable/.test(parent.type) && !isFunction(parent))),
  );
  return isSure && (NAMES_A_CHECK.test(calleeName(call)) || variableOf(call) === undefined);
}
