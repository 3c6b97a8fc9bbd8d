// The search of `--shake`, on simulated rounds.
import { beforeAll, describe, expect, test } from 'vitest';
import { describeSearch } from '../../src/shake/wording.ts';
import { DATES, DRAWS, generator, lineAt, READINGS, simulate, spots, TODAY } from './simulation.ts';

const range = (length) => Array.from({ length }, (_, index) => index + 1);
const steady = (length, rest = {}) => range(length).map((index) => ({ name: `steady ${index}`, ...rest }));
const OFFSETS = { America: -8, 'Pacific/Pago': -11, 'Etc/GMT+1': -1, 'Pacific/Auck': 12, Asia: 5.75, 'Etc/GMT-1': 1 };
const offsetOf = (zone = '') => Object.entries(OFFSETS).find(([start]) => zone.startsWith(start))?.[1] ?? 0;

describe('dates', () => {
  test.for([
    ['fails on the 31st', ({ date }) => date.getUTCDate() === 31],
    ['fails on the 1st', ({ date }) => date.getUTCDate() === 1],
    ['fails in November', ({ date }) => date.getUTCMonth() === 10],
    ['fails in June', ({ date }) => date.getUTCMonth() === 5],
    ['fails on Sundays', ({ date }) => date.getUTCDay() === 0],
    ['fails on Fridays', ({ date }) => date.getUTCDay() === 5],
    ['fails on the last day of a month', ({ date }) => new Date(+date + 86_400_000).getUTCDate() === 1],
    ['fails on Tuesday 29 February 2028', ({ date }) => date.toISOString().includes('-02-29')],
    ['fails just after midnight, as at 00:00', ({ date }) => date.getUTCHours() === 0],
    ['fails just before midnight, as at 23:55', ({ date }) => date.getUTCHours() === 23],
    ['will fail from 1 October 2027', ({ date }) => date >= Date.UTC(2027, 9, 1)],
    ['will fail from 1 January 2027', ({ date }) => date.getUTCFullYear() > 2026],
    ['has failed since 20 November 2026', ({ date }) => date >= Date.UTC(2026, 10, 20)],
    ['fails west of UTC, as in the time zone America/Los_Angeles', ({ zone }) => offsetOf(zone) < 0],
    ['fails east of UTC, as in the time zone Pacific/Auckland', ({ zone }) => offsetOf(zone) > 0],
    ['fails in the time zone Asia/Kathmandu', ({ zone }) => offsetOf(zone) % 1 !== 0],
  ])('a test that %s is told so', ([words, fails]) => {
    const { findings } = simulate([{ name: 'a', ...DATES, fails }, ...steady(2, DATES)]);
    expect(findings).toMatchObject([{ kind: 'date-dependent', level: 'error', problem: `"a" ${words}:` }]);
  });

  test('a test that fails whenever its date is moved has only noticed the search', () => {
    expect(simulate([{ name: 'a', ...DATES, fails: ({ date }) => +date !== TODAY }]).problems).toEqual([]);
  });

  test('a test that minds any moved clock is seen through once', () => {
    const { rounds } = simulate([{ name: 'a', ...DATES, fails: ({ date }) => +date !== TODAY }]);
    expect(rounds.filter(({ setting }) => setting.moment - TODAY < 3_600_000)).toHaveLength(1);
  });

  test('a test that sees another clock is tried in other zones, and on no other day', () => {
    const { rounds } = simulate([{ name: 'a', ...DATES, seesOtherClock: true }]);
    expect(rounds.map(({ setting }) => setting)).toEqual([{ zone: expect.any(String) }, { zone: expect.any(String) }]);
  });

  test('a suite that pins its zone is left in it', () => {
    const { rounds } = simulate(steady(1, DATES), { mayVaryZone: false });
    expect(new Set(rounds.flatMap(({ setting }) => Object.keys(setting)))).toEqual(new Set(['moment']));
  });

  test('only the files that use dates are run on other days', () => {
    const { rounds } = simulate([{ name: 'dated', ...DATES }, ...steady(3)]);
    expect(new Set(rounds.flatMap(({ files }) => files))).toEqual(new Set(['dated']));
  });
});

describe('a fast machine', () => {
  test.for([
    ['on a faster machine', ({ clock }) => clock === 'still'],
    ['if the clock ticks between two readings', ({ clock }) => clock === 'ticking'],
    // On a slow machine it ticks there in every run.
    ['if the clock ticks between two readings of the time', ({ clock }) => clock !== 'still'],
    ['if this timer fires a millisecond early', ({ early }) => early === 2],
    ['if it starts 990 ms into a second', ({ phase }) => phase > 900],
  ])('a test that fails %s is told so, and not of the date that shared its round', ([words, fails]) => {
    const { findings } = simulate([{ name: 'a', ...READINGS, ...DATES, measuredTimers: 2, fails }]);
    expect(findings).toMatchObject([{ kind: 'timing-dependent', problem: expect.stringContaining(`fails ${words}`) }]);
  });
});

describe('random values', () => {
  const rateIn = (problem) => Number(/1 (?:of|in) ([\d,]+)/.exec(problem)[1].replace(',', ''));

  test.for([
    ['low', ({ drawn }) => drawn < 1 / 2000],
    ['high', ({ drawn }) => drawn > 1 - 1 / 2000],
  ])('a draw that is seldom too %s is named, with its rate', ([side, fails]) => {
    const [finding] = simulate([{ name: 'a', ...DRAWS, canRepeat: false, fails }]).findings;
    expect(finding).toMatchObject({ kind: 'random-dependent', related: [{ line: 2 }] });
    expect(finding.problem).toContain(`runs, when this random value is ${side}`);
    expect(rateIn(finding.problem)).toBeGreaterThanOrEqual(1000);
    expect(rateIn(finding.problem)).toBeLessThanOrEqual(4000);
  });

  test('a test that is too slow for many repeats in one round still gets enough seeds', () => {
    const fails = ({ drawn }) => drawn > 0.5 && drawn < 0.54;
    const isFound = (seed) => simulate([{ name: 'a', ...DRAWS, duration: 70, fails }], { seed }).found.length > 0;
    expect(range(100).filter(isFound).length).toBeGreaterThanOrEqual(90);
  });

  test('values that no extreme gives are found by a seed, which goes into the token', () => {
    const fails = ({ drawn }) => drawn > 0.4 && drawn < 0.6;
    for (const seed of range(30)) {
      const { found } = simulate([{ name: 'a', ...DRAWS, ...DATES, ...spots('write'), fails }], { seed });
      expect(found, `seed ${seed}`).toMatchObject([{ finding: { kind: 'random-dependent' } }]);
      expect(fails({ drawn: generator(found[0].token.variation.seed)() })).toBe(true);
      expect(rateIn(found[0].finding.problem)).toBeGreaterThanOrEqual(3);
      expect(rateIn(found[0].finding.problem)).toBeLessThanOrEqual(10);
    }
  });

  test('a collision that would never happen is no finding', () => {
    expect(simulate([{ name: 'a', ...DRAWS, fails: ({ drawn }) => drawn < 1e-9 }]).problems).toEqual([]);
  });
});

describe('order', () => {
  const file = 'shared';
  const polluter = { name: 'polluter', file, changes: [lineAt(7)] };
  const victim = { name: 'victim', file, fails: ({ before }) => before.includes('polluter') };
  const others = steady(12, { file });

  test.for([
    ['later', [victim, ...others.slice(0, 5), polluter, ...others.slice(5)]],
    ['earlier', [...others.slice(0, 5), polluter, ...others.slice(5), victim]],
  ])('a polluter that comes %s in the file is named, with its line', ([, tests]) => {
    expect(simulate(tests).found).toMatchObject([
      {
        finding: {
          problem: '"victim" fails if "polluter" runs before it, which changes this:',
          related: [{ line: 7 }],
        },
        token: { variation: { after: ['polluter'] } },
      },
    ]);
  });

  test('the steps of a story get one note', () => {
    const story = range(6).map((step) => ({
      name: `step ${step}`,
      file,
      suite: ['story'],
      fails: ({ before }) => step > 1 && !before.includes(`step ${step - 1}`),
    }));
    expect(simulate(story).findings).toMatchObject([
      { kind: 'order-dependent', level: 'warn', problem: '"step 2" fails unless "step 1" has run before it.' },
    ]);
  });

  test('a step is not taken for a flake because the one that it needs was in some of its rounds', () => {
    for (const seed of range(100)) {
      const first = {
        name: 'first',
        file,
        ...spots('a'),
        fails: ({ luck, delays }) => Boolean(delays) && luck() < 0.5,
      };
      const fails = ({ before, failedBefore }) => !before.includes('first') || failedBefore.includes('first');
      const second = { name: 'second', file, ...spots('a', 'b', 'c'), fails };
      const { findings } = simulate([first, second], { seed, variables: ['timing'] });
      expect(
        findings.filter(({ name }) => name === 'second'),
        `seed ${seed}`,
      ).toEqual([]);
    }
  });

  test('a test that needs an earlier one is not told of the delay in whose round that was left out', () => {
    const needy = { name: 'needy', file, ...spots('write'), fails: ({ before }) => !before.includes('steady 1') };
    expect(simulate([others[0], needy], { variables: ['timing'] }).problems).toEqual([]);
  });
});

describe('delays', () => {
  const failingFrom = (time, rest = {}) => ({
    name: `from ${time}`,
    ...spots('read', 'write'),
    duration: time,
    fails: ({ delayAt }) => delayAt('write') >= time,
    ...rest,
  });

  test('the shortest delay is sought, the most fragile test comes first, and 200 ms is only a warning', () => {
    const { findings } = simulate([300, 120, 20].map((time) => failingFrom(time)));
    expect(findings.map(({ name, level, thrown }) => [name, level, thrown !== undefined])).toEqual([
      ['from 20', 'error', true],
      ['from 120', 'error', true],
      ['from 300', 'warn', false],
    ]);
    for (const { problem } of findings) {
      const [least, told] = problem.match(/\d+/g).map(Number);
      expect(told).toBeGreaterThanOrEqual(least);
      expect(told).toBeLessThanOrEqual(1.25 * least);
    }
  });

  test('a sleep of 200 ms is a warning too, though the work in it leaves a shorter delay enough', () => {
    const levelOf = (time, longestTimer) => simulate([failingFrom(time, { longestTimer })]).findings[0].level;
    expect([levelOf(160, 200), levelOf(100, 200), levelOf(160, 160), levelOf(160, 5000)]).toEqual([
      'warn',
      'error',
      'error',
      'error',
    ]);
  });

  test('what a real machine hardly ever does is a warning', () => {
    expect(simulate([failingFrom(20, { isRare: true })]).findings).toMatchObject([{ level: 'warn' }]);
  });

  test('a warning does not end the search for an error, which replaces it', () => {
    const fails = ({ delayAt }) => delayAt('read') >= 300 || delayAt('write') >= 30;
    const { found } = simulate([failingFrom(300, { fails })]);
    expect(found).toMatchObject([
      { finding: { level: 'error' }, token: { variation: { delays: [{ spot: 'write' }] } } },
    ]);
  });

  test('a test that any long delay fails gets one warning, and only short delays after it', () => {
    const fails = ({ delays = [] }) => delays.some(({ time }) => time >= 300);
    const { findings, rounds } = simulate([failingFrom(300, { fails, ...spots(...'abcdef') })]);
    const long = rounds
      .flatMap(({ tests }) => tests['from 300'].variation.delays ?? [])
      .filter(({ time }) => time >= 200);
    expect(findings).toMatchObject([{ level: 'warn' }]);
    expect(new Set(long.map(({ spot }) => spot))).toEqual(new Set('a'));
  });

  test('a line that many tests share is tried in two of them before the rest', () => {
    const { rounds } = simulate([...steady(30, spots('shared')), { name: 'odd', ...spots('shared', 'own') }]);
    const tried = rounds.map(({ tests }) => Object.values(tests).map(({ variation }) => variation.delays[0].spot));
    expect(tried.slice(0, 2).map((each) => each.sort())).toEqual([['own', 'shared'], ['shared']]);
    expect(tried[2]).toHaveLength(29);
  });
});

describe('a fixed port', () => {
  const listening = (name, began) => ({
    name,
    ports: [{ port: 3000, lines: [lineAt(5)] }],
    run: { id: name, began, soFar: began + 10 },
    fails: ({ port }) => port === 3000,
  });

  test.for([
    ['an error if two files that run at once share it', [listening('a', 0), listening('b', 5)], 'error'],
    ['a warning if they run in turn', [listening('a', 0), listening('b', 20)], 'warn'],
    ['a warning in one file', [listening('a', 0)], 'warn'],
  ])('is %s', ([, tests, level]) => {
    expect(simulate(tests).findings).toMatchObject([{ level, problem: expect.stringContaining('port 3000 is taken') }]);
  });
});

describe('evidence', () => {
  const SEARCHES = 400;

  describe.for([0.05, 0.3, 0.6])('a test that fails by pure chance, at a rate of %d,', (rate) => {
    const flaky = { name: 'a', ...DATES, ...spots('a', 'b', 'c'), fails: ({ luck }) => luck() < rate };
    let searches;
    beforeAll(() => void (searches = range(SEARCHES).map((seed) => simulate([flaky], { seed }))));

    test('is blamed on a delay or a date in under 2% of searches', () => {
      const blamed = searches.filter(({ findings }) => findings.some(({ kind }) => kind !== 'unexplained-flake'));
      expect(blamed.length / SEARCHES).toBeLessThan(0.02);
    });

    test('is said to leave something for its next run only if it has never passed again', () => {
      for (const { results, findings } of searches.filter(({ findings }) =>
        findings[0]?.fix.includes('one run leaves'),
      ))
        expect(results.map(({ failure }) => (failure ? 'F' : 'p')).join(''), findings[0].problem).not.toMatch(
          /Fp+Fp+Fp/,
        );
    });

    test('is otherwise an unexplained flake, with the counts of its runs', () => {
      const mixed = searches.filter(
        ({ results, search }) =>
          new Set(results.map(({ failure }) => !failure)).size === 2 && !search.testSearches[0].discoveries.length,
      );
      expect(mixed.length).toBeGreaterThan(SEARCHES / 2);
      for (const { results, problems } of mixed) {
        const failed = results.filter(({ failure }) => failure).length;
        expect(problems).toEqual([
          `"a" has failed in ${failed} of ${results.length} runs, and nothing that was varied explains it.`,
        ]);
      }
    });
  });

  test('a true cause is still found in a test that also fails by chance', () => {
    const fails = ({ luck, delayAt }) => delayAt('b') > 0 || luck() < 0.1;
    const found = range(100).filter((seed) =>
      simulate([{ name: 'a', ...spots('a', 'b'), fails }], { seed }).found.some(({ token }) =>
        token.variation.delays?.some(({ spot }) => spot === 'b'),
      ),
    );
    expect(found.length).toBeGreaterThan(90);
  });

  test.for([
    ['a delay', spots('write'), ({ delayAt }) => delayAt('write') > 0, spots('read')],
    ['a standing clock', READINGS, ({ clock }) => clock === 'still'],
    ['a zone', DATES, ({ zone }) => offsetOf(zone) < 0],
  ])("the victim of another test's failure under %s is not blamed", ([, seen, fails, own = seen]) => {
    const { findings } = simulate([
      { name: 'culprit', file: 'shared', ...seen, fails },
      { name: 'victim', file: 'shared', ...own, fails: ({ failedBefore }) => failedBefore.includes('culprit') },
    ]);
    expect(findings.map(({ name }) => name)).toEqual(['culprit']);
  });

  test('a leftover timer that was not proved at one landing is suspected again at another', () => {
    const [file, landings] = ['shared', []];
    const leaver = { name: 'leaver', file, leavesTimer: true, fails: ({ landsAt }) => void landings.push(landsAt) };
    const isFirstAt = (time) => landings.indexOf(time) === landings.length - 1;
    const victim = {
      name: 'victim',
      file,
      duration: 100,
      leftovers: [{ test: 'leaver', name: 'leaver', noun: 'timer', lines: [], lateBy: 0 }],
      fails: () => isFirstAt(40) || landings.at(-1) === 75,
    };
    expect(simulate([leaver, victim], { variables: ['timing'] }).problems).toEqual([
      '"victim" fails if this timer, which "leaver" leaves behind, fires while it runs.',
    ]);
  });

  test('a test that always fails is named, and stops no other', () => {
    const { problems, search } = simulate([
      { name: 'broken', file: 'shared', ...DATES, ...spots('write'), fails: () => true },
      { name: 'flaky', file: 'shared', ...DATES, fails: ({ date }) => date.getUTCDate() === 31 },
    ]);
    expect(problems).toEqual(['"flaky" fails on the 31st:']);
    expect(describeSearch(search, 0, [])).toMatch(/1 test failed in every run.*\n +"broken"$/);
  });
});

describe('rounds', () => {
  const BUSY = { ...DATES, ...DRAWS, ...READINGS, measuredTimers: 3, ...spots('a', 'b'), duration: 500 };

  test('the number of cheap rounds does not grow with the suite', () => {
    const [few, many] = [4, 200].map((size) => simulate(steady(size, { ...BUSY, file: 'shared' })).cheapRounds);
    expect(many).toBe(few);
    expect(few).toBeGreaterThan(12);
    expect(few).toBeLessThan(25);
  });

  test('a slow test has its cheap rounds only once its lines have had a delay, and then has them all', () => {
    const slow = { name: 'slow', ...DATES, ...spots('own'), duration: 9000 };
    const turnsOf = (options) =>
      simulate([slow, ...steady(2, DATES)], options).rounds.flatMap(({ tests, setting }) =>
        !tests.slow ? [] : tests.slow.variation.delays ? 'delay' : setting.moment ? 'date' : [],
      );
    const [atOnce, putOff] = [turnsOf({}), turnsOf({ cheapRoundLimit: 7000 })];
    expect([atOnce[0], ...putOff.slice(0, 2)]).toEqual(['date', 'delay', 'date']);
    expect(putOff.toSorted()).toEqual(atOnce.toSorted());
  });

  test.for([
    ['always fails', () => true],
    [
      'has failed in the first run',
      (
        ({ runs }) =>
        () =>
          runs++ === 0
      )({ runs: 0 }),
    ],
    ['fails in reverse', ({ before }) => before.includes('steady 5')],
  ])('a test that %s does not make the other tests of its file run in every round', ([, fails]) => {
    const file = 'shared';
    const busy = { name: 'busy', file, ...spots('a', 'b', 'c') };
    const { rounds } = simulate([{ name: 'odd', file, fails }, busy, ...steady(5, { file })]);
    const delaying = rounds.filter(({ tests }) => tests.busy?.variation.delays);
    expect(new Set(delaying.map(({ tests }) => Object.keys(tests).join()))).toEqual(new Set(['busy']));
  });

  test('a test that needs an earlier one is not misjudged in the rounds that another has the whole file run for', () => {
    const file = 'shared';
    const needy = { name: 'needy', file, ...spots('write'), fails: ({ before }) => !before.includes('steady 1') };
    const broken = { name: 'broken', file, fails: () => true };
    const options = { variables: ['timing'], prefersNewIn: [0] };
    expect(simulate([...steady(1, { file }), needy, broken], options).problems).toEqual([]);
  });

  test('--vary leaves out the other causes', () => {
    const { rounds } = simulate(steady(2, { ...BUSY, file: 'shared' }), { variables: ['order'] });
    expect(rounds).toMatchObject([{ setting: { isReversed: true }, seed: undefined }]);
  });

  test('a test that the rounds do not run is given up, and named', () => {
    const { search } = simulate([{ name: 'gone', ...BUSY, isMissing: true }, ...steady(1, BUSY)]);
    expect(describeSearch(search, 0, [])).toMatch(/1 test did not run in the rounds.*\n +"gone"$/);
  });

  test('every search ends, whatever its tests do', () => {
    const habits = [
      () => false,
      () => true,
      ({ luck }) => luck() < 0.5,
      ({ luck }) => luck() < 0.9,
      ({ before }) => before.length === 0,
      ({ before }) => before.length % 2 === 1,
      ({ failedBefore }) => failedBefore.length > 0,
      ({ delays, luck }) => Boolean(delays) && luck() < 0.7,
      ({ date }) => date.getUTCDate() % 2 === 1,
      ({ drawn }) => drawn < 0.3,
      ({ overlap, zone }) => (overlap ?? zone) !== undefined,
    ];
    for (const seed of range(150)) {
      const random = generator(seed);
      const pick = (list) => list[Math.floor(random() * list.length)];
      const tests = range(4).map((index) => ({
        name: `test ${index}`,
        file: pick(['a', 'b']),
        ...pick([BUSY, DATES, DRAWS, spots('a'), {}]),
        duration: 500,
        leavesTimer: random() < 0.3,
        leftovers: random() < 0.3 ? [{ test: 'test 1', name: 'test 1', noun: 'timer', lines: [], lateBy: 0 }] : [],
        isMissing: random() < 0.05,
        fails: pick(habits),
      }));
      expect(simulate(tests, { seed }).search.isOver, `seed ${seed}`).toBe(true);
    }
  });
});
