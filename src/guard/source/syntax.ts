// A test file as a tree, and the tests and assertions in it. Begin here, then read `find-test.ts` and `sites.ts`. Nothing
// in this folder judges: the findings do.
import { WeakMap } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import { Bindings, isDeclaration } from './bindings.js';
import { type CallNode, childrenOf, forEachChild, isCall, type Node } from './nodes.js';
import { parseProgram } from './parser.js';
import { isShould, type Site, siteStartingAt } from './sites.js';
import { contains, markReached, type Range, type SourceFile } from './source-file.js';

/** A parsed file, with its calls and its assertion sites, each in source order. */
export class Syntax {
  readonly file: SourceFile;
  readonly bindings: Bindings = new Bindings();
  readonly calls: readonly CallNode[];
  readonly sites: readonly Site[];
  readonly program: Node;

  constructor(file: SourceFile, program: Node) {
    this.file = file;
    this.program = program;
    const [calls, entries, declarations]: [CallNode[], Node[], Node[]] = [[], [], []];
    const pending = [program];
    while (pending.length > 0) {
      const node = pending.pop() as Node;
      forEachChild(node, (child) => {
        child.parent = node;
        if (child.type !== 'Identifier' && child.type !== 'Literal') pending.push(child);
      });
      if (isCall(node)) calls.push(node);
      if (isCall(node) || isShould(node)) entries.push(node);
      else if (isDeclaration(node)) declarations.push(node);
    }
    for (const node of declarations.sort(byStart)) this.bindings.add(node);
    this.calls = calls.sort(byStart);
    this.sites = entries.flatMap((node) => siteStartingAt(node, this.bindings) ?? []).sort(byStart);
  }

  /** The innermost node at `offset`. */
  nodeAt(offset: number): Node {
    let node = this.program;
    for (;;) {
      const isBlock = node.type === 'Program' || node.type === 'BlockStatement';
      const children = isBlock ? (node as { body: Node[] }).body : childrenOf(node);
      const candidates = isBlock ? [children[firstFrom(children, offset + 1) - 1]] : children;
      const child = candidates.find((each) => each && contains(each, offset));
      if (!child) return node;
      node = child;
    }
  }

  /** The innermost site that holds `offset`. The frame of a suspended function points at the `await` before it. */
  siteAt(offset: number): Site | undefined {
    const candidates = this.sites.slice(0, firstFrom(this.sites, offset + 1) + 1);
    return candidates.findLast(({ leadStart, end }) => contains({ start: leadStart, end }, offset));
  }

  /** Source maps are not always exact to the column, so a mark anywhere in the site's statement up to its end counts. */
  hasRun(site: Site): boolean {
    markReached();
    return this.file.isReached({ start: site.leadStart, end: site.end });
  }
}

const byStart = (a: Range, b: Range): number => a.start - b.start;

/** Those of `ranges`, which are sorted, that start inside `outer`. */
export function within<T extends Range>(outer: Range, ranges: readonly T[]): T[] {
  return ranges.slice(firstFrom(ranges, outer.start), firstFrom(ranges, outer.end));
}

/** The index of the first of `ranges`, which are sorted, that starts at `offset` or later. */
function firstFrom(ranges: readonly Range[], offset: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ranges[middle] as Range).start < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

const trees = new WeakMap<SourceFile, Syntax | undefined>();

/** The tree of `file`, or `undefined` if it is in no syntax that we know, or too deep for the rules, which recurse. */
export function syntaxOf(file: SourceFile): Syntax | undefined {
  if (!trees.has(file)) {
    const program = parseProgram(file);
    trees.set(file, program && unlessTooDeep(() => new Syntax(file, program)));
  }
  return trees.get(file);
}

export function unlessTooDeep<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (peek(error, 'name') !== 'RangeError') throw error;
    return undefined;
  }
}
