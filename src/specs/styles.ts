import { Object, TypeError } from '../platform/builtins.js';
import { badArgument, type Callable, captureTrace, checkFunction, checkWords, toList } from '../platform/index.js';
import { isAfterWord } from './after-word.js';
import type { GivenOptions } from './options.js';
import { addSuite, addTest, runDefinition } from './register.js';
import type { SpecRunner } from './spec-runner.js';
import type { Style, StyleName } from './style-types.js';
import { rowTexts } from './table.js';
import type { Declared, Mark, UserFunction } from './tree.js';

/** What the words before the one that registers have said: `it.only.each(rows).should(…)`. */
interface Lead {
  readonly runner: SpecRunner;
  readonly mark?: Mark;
  readonly rows?: readonly unknown[];
}

/** What a word does with the text that it is given. */
interface Spelling {
  readonly before?: string;
  readonly after?: string;
  /** The style of the suite that it adds. Without one it adds a test. */
  readonly suite?: StyleName;
  /** The style of the suite that it adds for an after-word. */
  readonly afterWord?: StyleName;
}

/** The function that starts a style, the call of its words themselves, and their members. */
interface Grammar {
  readonly start?: Spelling;
  readonly call?: Spelling;
  readonly members?: Readonly<Record<string, Spelling>>;
}

const verbs = (spelling?: Spelling): Grammar['members'] =>
  Object.fromEntries(['should', 'must', 'can'].map((verb) => [verb, { ...spelling, before: verb }]));

const grammars: Readonly<Record<StyleName, Grammar>> = {
  funSuite: { call: {}, members: { describe: { suite: 'funSuite' } } },
  funSpec: { call: {}, members: { describe: { suite: 'funSpec' } } },
  flatSpec: { members: { ...verbs(), describe: { suite: 'flatSpec' } } },
  wordSpec: {
    call: {},
    members: {
      ...verbs({ afterWord: 'wordSpec' }),
      when: { before: 'when', suite: 'wordSpec', afterWord: 'wordSpec' },
      which: { after: 'which', suite: 'wordSpec' },
      that: { after: 'that', suite: 'wordSpec' },
      describe: { suite: 'wordSpec' },
    },
  },
  freeSpec: { call: { suite: 'freeSpec' }, members: { in: {} } },
  featureSpec: { start: { before: 'Feature:' }, call: { before: 'Scenario:' } },
};

/** Gives each of the six styles, for one runner. */
export function stylesOn(runner: SpecRunner): <Name extends StyleName>(name: Name) => Style<Name> {
  return (name) =>
    withModifiers({ runner }, (lead) => word({ ...grammars[name].start, suite: name }, lead, true)) as Style<
      typeof name
    >;
}

function withModifiers(lead: Lead, spell: (lead: Lead) => object): object {
  const marked = (mark: Mark): object =>
    withModifiers({ ...lead, mark: lead.mark === 'ignore' ? 'ignore' : mark }, spell);
  return Object.defineProperties(spell(lead), {
    only: { get: () => marked('only'), enumerable: true },
    ignore: { get: () => marked('ignore'), enumerable: true },
    each: {
      value: (rows: Iterable<unknown>) => spell({ ...lead, rows: toList('rows', rows, 'row') }),
      enumerable: true,
    },
  });
}

/** What a definition in this style is given. The words add to whichever suite is being defined. */
function wordsOf(style: StyleName, runner: SpecRunner): object {
  const { call, members = {} } = grammars[style];
  return withModifiers({ runner }, (lead) => {
    const words = Object.entries(members).map(([name, spelling]) => [name, word(spelling, lead)] as const);
    const self = Object.assign(call ? word(call, lead) : {}, Object.fromEntries(words), { behavesLike });
    function behavesLike(behavior: UserFunction, ...args: unknown[]): void {
      checkFunction('behavior', behavior);
      runDefinition(behavior, [self, ...args], captureTrace(behavesLike));
    }
    return self;
  });
}

function word(spelling: Spelling, { runner, mark, rows }: Lead, startsSpec = false): Callable {
  return function register(given: unknown, ...rest: unknown[]): void {
    const [[site], trace] = [captureTrace(register, 3).userSites, captureTrace(register, 4)];
    const hasAfterWord = spelling.afterWord !== undefined && isAfterWord(given);
    const text = hasAfterWord ? given.afterWord : given;
    const style = hasAfterWord ? spelling.afterWord : spelling.suite;
    const [options, fn] = optionsAndFunction(style ? 'define' : 'body', rest);
    if (!rows || typeof text !== 'function') checkWords('A name', text);
    const texts = rows ? rowTexts(text as string, rows) : [text as string];
    // No callback here: Vitest looks only so many frames up for the user's line.
    for (const [index, each] of texts.entries()) {
      checkWords('A name', each);
      const title = [spelling.before, each.trim(), spelling.after].filter(Boolean).join(' ');
      const declared: Declared = { title, options, mark, site, trace, fn, args: rows ? [rows[index]] : [] };
      if (style) addSuite({ ...declared, args: [...declared.args, wordsOf(style, runner)], style, startsSpec }, runner);
      else addTest(declared);
    }
  };
}

function optionsAndFunction(name: string, args: readonly unknown[]): [GivenOptions, UserFunction] {
  const [options = {}, fn] = args.length > 1 ? args : [{}, args[0]];
  if (typeof options === 'function') {
    const advice = 'Options come before it, and a timeout is the option `timeLimit`.';
    throw badArgument(`What follows ${name}`, 'nothing', fn, TypeError, advice);
  }
  checkFunction(name, fn);
  return [options as GivenOptions, fn as UserFunction];
}
