import { Map, Math, Object } from '../../runtime/builtins.js';
import { Bindings } from './bindings.js';
import { childrenOf, type Node } from './nodes.js';
import { parseProgram } from './parser.js';
import { type Site, siteStartingAt } from './sites.js';
import { contains, type Range, type SourceFile } from './source-file.js';

/** A tree takes many times the memory of its text, and a runner is done with one file before it starts the next. */
const TREES_KEPT = 8;

/** A parsed file, with its assertion sites. */
export class Syntax {
  readonly file: SourceFile;
  readonly bindings: Bindings;
  /** In source order. */
  readonly sites: readonly Site[];
  readonly #program: Node;

  constructor(file: SourceFile, program: Node) {
    this.file = file;
    this.#program = program;
    const nodes = [program];
    for (const parent of nodes) {
      for (const child of childrenOf(parent)) nodes.push(Object.assign(child, { parent }));
    }
    this.bindings = new Bindings(nodes);
    this.sites = nodes.flatMap((node) => siteStartingAt(node, this.bindings) ?? []).sort((a, b) => a.start - b.start);
  }

  /** The innermost node at `offset`. */
  nodeAt(offset: number): Node {
    let node = this.#program;
    for (;;) {
      const isBlock = node.type === 'Program' || node.type === 'BlockStatement';
      const statements = isBlock ? ((node as { body: unknown }).body as Node[]) : undefined;
      const candidates = statements ? statements.slice(...around(firstFrom(statements, offset + 1))) : childrenOf(node);
      const child = candidates.find((each) => contains(each, offset));
      if (!child) return node;
      node = child;
    }
  }

  sitesIn({ start, end }: Range): Site[] {
    return this.sites.slice(firstFrom(this.sites, start), firstFrom(this.sites, end));
  }

  /** The innermost site that holds `offset`. The frame of a suspended function points at the `await` before it. */
  siteAt(offset: number): Site | undefined {
    const candidates = this.sites.slice(0, firstFrom(this.sites, offset + 1) + 1);
    return candidates.findLast(({ leadStart, end }) => contains({ start: leadStart, end }, offset));
  }

  /** Source maps are not always exact to the column, so a mark anywhere in the site's statement up to its end counts. */
  hasRun(site: Site): boolean {
    return this.file.isReached({ start: site.leadStart, end: site.end });
  }
}

function around(index: number): [number, number] {
  return [Math.max(0, index - 1), index];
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

const trees = new Map<SourceFile, Syntax | undefined>();

/** The tree of `file`, or `undefined` if it is in no syntax that we know. */
export function syntaxOf(file: SourceFile): Syntax | undefined {
  const syntax = trees.has(file) ? trees.get(file) : parse(file);
  trees.delete(file);
  trees.set(file, syntax);
  if (trees.size > TREES_KEPT) trees.delete(trees.keys().next().value as SourceFile);
  return syntax;
}

function parse(file: SourceFile): Syntax | undefined {
  const program = parseProgram(file);
  return program && new Syntax(file, program);
}
