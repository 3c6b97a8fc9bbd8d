// What the summary says of tests that ran where the guard cannot follow.
import type { RunReport } from '../run-report.js';

const IN_BROWSER = [
  'the tests in a browser got no audit. They are not counted here, and no option of this command reaches them.',
  "Those that come from whenready's own `test`, a spec style or the line of config do fail for a dropped promise of",
  "whenready's, a Waiter that nobody waits on, and an uncaught error.",
];

const cannotGuard = (runner: string): string[] => [
  `this command cannot guard \`${runner}\`, so those tests ran as they do without it.`,
  'The futures, the matchers and withVirtualTime() work there with no command.',
];

/** Lines for the terminal, or none if all tests ran on Node. */
export function describeOtherPlatforms({ counts }: RunReport): string[] {
  return [
    counts['in browser'] > 0 && IN_BROWSER,
    counts['on bun'] > 0 && cannotGuard('bun test'),
    counts['on deno'] > 0 && cannotGuard('deno test'),
  ].flatMap((lines) => (lines ? `whenready: ${lines.join('\n  ')}` : []));
}
