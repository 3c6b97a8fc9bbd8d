// What the source of a test shows it to leave behind for the tests after it.
import { calleeName, descendantsOf, isCall, isMember, namesAlong, type Node } from '../../guard/source/nodes.js';
import { contains } from '../../guard/source/source-file.js';
import type { TestSource } from '../../guard/source/test-source.js';
import { Object } from '../../platform/builtins.js';
import type { Location } from '../../platform/index.js';
import { currentPlan } from '../plan.js';
import type { Watcher } from '../watcher.js';

const REPLACES =
  /^(?:spyOn|stub\w*|method|replace\w*|useFakeTimers|setSystemTime|do[Mm]ock|mock(?:Impl|Return|Resolved|Rejected)\w*)$/;
const MUTATES = /^(?:push|unshift|pop|shift|splice|sort|reverse|set|add|delete|clear|on|once|use)$/;
const MOST_LINES = 3;

export const orderWatcher: Watcher = {
  install() {},
  observe({ identity: { declaration } }) {
    const { tests, setting } = currentPlan();
    const isAsked = setting?.isReversed ?? Object.values(tests ?? {}).some((orders) => orders?.variation.after);
    return isAsked && declaration.source ? { changes: changesIn(declaration.source) } : {};
  },
};

/** Mocks first, since they are the commonest cause. */
function changesIn({ body, syntax, calls }: TestSource): Location[] {
  const isOuter = (node: Node): boolean => {
    const [name] = namesAlong(node);
    const declaration = name === undefined ? body : syntax.bindings.resolve(name, node);
    return !declaration || !contains(body, declaration.start);
  };
  const writes = descendantsOf(body).filter((node) => {
    if (isCall(node)) return isMember(node.callee) && MUTATES.test(calleeName(node)) && isOuter(node.callee);
    const isChange =
      node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete');
    return node.type === 'AssignmentExpression' ? isOuter(node.left) : isChange && isOuter(node.argument);
  });
  const locations = [...calls.filter((call) => REPLACES.test(calleeName(call))), ...writes].map(({ start }) =>
    syntax.file.locationOf(start),
  );
  return locations
    .filter((one, index) => locations.findIndex(({ line }) => line === one.line) === index)
    .slice(0, MOST_LINES);
}
