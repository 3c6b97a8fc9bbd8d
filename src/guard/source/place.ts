import type { Location } from '../../platform/index.js';
import type { Node } from './nodes.js';
import type { Site } from './sites.js';
import { sourceFile } from './source-file.js';
import { type Syntax, syntaxOf } from './syntax.js';

/** A place in a parsed file. */
export interface ParsedLocation {
  readonly syntax: Syntax;
  readonly node: Node;
  readonly offset: number;
}

export function parsedAt(location: Location | undefined): ParsedLocation | undefined {
  const file = location && sourceFile(location.file);
  const syntax = file && syntaxOf(file);
  if (!syntax) return undefined;
  const offset = file.offsetOf(location);
  return { syntax, node: syntax.nodeAt(offset), offset };
}

export function siteAt(location: Location | undefined): Site | undefined {
  const place = parsedAt(location);
  return place?.syntax.siteAt(place.offset);
}
