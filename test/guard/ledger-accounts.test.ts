// The rules of the ledger, one by one. `ledger.test.ts` has them through the real runners.
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  cancelErrors,
  enterError,
  enterFindings,
  enterTest,
  enterVerdict,
  failRun,
  failRunForLostFailures,
  hasOpenFile,
  takeRunErrors,
  testFailedBy,
} from '../../src/guard/ledger.ts';

const { events, printed, fakeProcess } = vi.hoisted(() => ({
  events: [],
  printed: [],
  fakeProcess: { exitCode: undefined, on() {} },
}));

// The guard that runs this file has the thread's own ledger, and the real process.
vi.mock('../../src/platform/index.ts', async (original) => ({
  ...(await original()),
  threadSingleton: (_name, create) => create(),
}));
vi.mock('../../src/node/index.ts', () => ({ mainProcess: fakeProcess, printToStderr: (text) => printed.push(text) }));
vi.mock('../../src/report/index.ts', () => ({ emitEvent: ({ type }) => events.push(type), ownProcesses: () => [] }));

afterEach(() => {
  takeRunErrors();
  events.length = printed.length = 0;
  fakeProcess.exitCode = undefined;
});

/** Opens the first try of the test "adds", and enters an error for each of `taken`. */
function open(...taken) {
  const declaration = { sites: [] };
  enterTest(declaration, 'adds', false);
  for (const each of taken) enterError(declaration, { error: new Error('boom'), ...each });
  return declaration;
}

const endFile = () => takeRunErrors().map(({ message }) => message);

const failure = (ending, message = 'boom') => expect.stringMatching(new RegExp(`"adds" ${ending}[^]*${message}$`));

describe('a verdict', () => {
  test('of failed accounts for the errors of its own test, and of no other', () => {
    const [failed, skipped] = [open({}, {}), open({ error: new Error('other') })];
    enterVerdict(failed, 'failed');
    enterVerdict(skipped, 'skipped');
    expect(endFile()).toEqual([failure('was skipped', 'other')]);
  });

  test.for([
    ['passed', 'passed on another try'],
    ['skipped', 'was skipped'],
    ['todo', 'is a todo'],
    ['failed as expected', 'is expected to fail, and does for another reason'],
  ])('of %s leaves an error to fail the run', ([verdict, ending]) => {
    enterVerdict(open({}), verdict);
    expect(endFile()).toEqual([failure(ending)]);
    expect(events).toEqual(['start', 'outstanding', 'end']);
  });

  test('finds no error that has been cancelled', () => {
    const shown = new Error('shown');
    const declaration = open({ error: shown }, {});
    cancelErrors(declaration, new Set([shown]));
    enterVerdict(declaration, 'passed');
    expect(endFile()).toEqual([failure('passed')]);
  });
});

describe('a retry', () => {
  test.for([
    { isRetriable: false, verdict: 'passed', left: 1 },
    { isRetriable: true, verdict: 'passed', left: 0 },
    { isRetriable: true, verdict: 'skipped', left: 1 },
  ])('that ends as $verdict leaves $left of an error with isRetriable $isRetriable', ({ verdict, left, ...taken }) => {
    const declaration = open(taken);
    enterTest(declaration, 'adds', false);
    enterVerdict(declaration, verdict);
    expect(endFile()).toHaveLength(left);
  });

  test('after a verdict of failed does not lose the error', () => {
    const declaration = open({});
    enterVerdict(declaration, 'failed');
    enterTest(declaration, 'adds', false);
    enterVerdict(declaration, 'passed');
    expect(endFile()).toEqual([failure('passed on another try')]);
  });
});

describe('a test that is expected to fail, and fails only late,', () => {
  test.for([
    ['accounts for one error', [{}], 0],
    ['does not account for two', [{}, {}], 2],
    ['does not account for the fault of a hook', [{ hookFault: 'setup:3' }], 1],
  ])('%s', ([, taken, left]) => {
    enterVerdict(open(...taken), 'failed late as expected');
    expect(endFile()).toEqual(Array(left).fill(failure('is expected to fail, but not for this')));
  });
});

describe('the fault of a hook', () => {
  test('is known by its test from when that has failed for good, until the file ends', () => {
    const declaration = open({ hookFault: 'setup:3' });
    expect(testFailedBy('setup:3')).toBeUndefined();
    enterVerdict(declaration, 'failed');
    expect([testFailedBy('setup:3'), testFailedBy('setup:4')]).toEqual(['adds', undefined]);
    endFile();
    expect(testFailedBy('setup:3')).toBeUndefined();
  });

  test('is not known by a test that passed in the end', () => {
    enterVerdict(open({ hookFault: 'setup:3', isRetriable: true }), 'passed');
    expect(testFailedBy('setup:3')).toBeUndefined();
  });
});

describe('what is outstanding', () => {
  test('is given to the host once, and leaves the process alone while a file is open', () => {
    enterVerdict(open(), 'passed');
    failRun(new Error('stray'));
    expect(hasOpenFile()).toBe(true);
    expect([endFile(), endFile(), hasOpenFile()]).toEqual([['stray'], [], false]);
    expect([printed, fakeProcess.exitCode]).toEqual([[], undefined]);
  });

  test('between two files fails the process, and the next file too', () => {
    failRun(new Error('stray'));
    expect([printed, fakeProcess.exitCode]).toEqual([[expect.stringContaining('stray')], 1]);
    expect(events).toEqual(['outstanding', 'unreported']);
    enterVerdict(open(), 'passed');
    expect(endFile()).toEqual(['stray']);
  });

  test('includes each test with no verdict, unless it was only observed', () => {
    open({});
    open();
    enterTest({ sites: [] }, 'is observed', true);
    expect(endFile()).toEqual([failure('had a verdict'), failure('had a verdict', 'nothing can end.')]);
    expect(events).not.toContain('end');
  });

  test('includes the findings of the last try of a failed test, if the process exits with the code 0', () => {
    const declaration = open();
    enterFindings(declaration, [new Error('first try')]);
    enterTest(declaration, 'adds', false);
    enterFindings(declaration, [new Error('second try')]);
    enterVerdict(declaration, 'failed');
    failRunForLostFailures();
    expect(endFile()).toEqual([failure('had failed', 'second try')]);
    expect(events).toEqual(['start', 'failed', 'end']);
  });
});
