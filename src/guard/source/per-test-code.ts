import type { Location } from '../../platform/index.js';
import { ancestorsOf, calleeName, isCall } from './nodes.js';
import { parsedAt } from './place.js';
import type { TestSource } from './test-source.js';

/** Whether `location` is in `test`, or in a hook that runs afresh for each test. */
export function isPerTestCode(location: Location | undefined, test: TestSource | undefined): boolean {
  if (location && test?.contains(location)) return true;
  const node = parsedAt(location)?.node;
  return (
    !!node && ancestorsOf(node).some((each) => isCall(each) && /^(?:before|after|around)Each$/.test(calleeName(each)))
  );
}
