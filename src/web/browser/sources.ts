// A script as its author wrote it. A message cannot wait, so the page asks its own server again, synchronously and only once.
import { decode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { JSON, Map } from '../../platform/builtins.js';
import type { CallSite, Location } from '../../platform/locations.js';
import { atob, hasServiceWorker, origin, TextDecoder, URL, XMLHttpRequest } from './builtins.js';

interface SourceMap {
  readonly mappings: string;
  readonly sources: readonly string[];
  readonly sourcesContent?: readonly (string | null)[];
}

interface DecodedMap {
  readonly lines: SourceMapMappings;
  readonly files: readonly string[];
}

/** By the URL of a script. */
const maps = new Map<string, DecodedMap | undefined>();
const sources = new Map<string, string | undefined>();

/** The URL of a script without what a server adds to tell versions apart. */
export function fileOf(script: string): string {
  return script.replace(/[?#].*/, '');
}

function download(url: string): string | undefined {
  if (url.startsWith('data:')) {
    const bytes = atob(url.slice(url.indexOf(',') + 1));
    return new TextDecoder().decode(Uint8Array.from(bytes, (character) => character.charCodeAt(0)));
  }
  // A service worker may ask the page about a request, and the two would then wait for each other.
  if (!XMLHttpRequest || !url.startsWith(`${origin}/`) || hasServiceWorker()) return undefined;
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.send();
  return request.status === 200 ? request.responseText : undefined;
}

function loadMap(script: string): DecodedMap | undefined {
  try {
    const code = download(script);
    const link = [...(code?.matchAll(/^\/\/# sourceMappingURL=(\S+)/gm) ?? [])].at(-1)?.[1];
    if (!link) return void sources.set(fileOf(script), code);
    const url = new URL(link, script).href;
    const map = JSON.parse(download(url) ?? '') as SourceMap;
    const files = map.sources.map((source) => fileOf(new URL(source, url.startsWith('data:') ? script : url).href));
    files.forEach((file, index) => sources.set(file, map.sourcesContent?.[index] ?? undefined));
    return { lines: decode(map.mappings), files };
  } catch {
    return undefined;
  }
}

/** Where `site` is in the source, or if that cannot be learnt, in the script as it runs. */
export function originalPlace({ script, line, column }: CallSite): Location {
  if (!maps.has(script)) maps.set(script, loadMap(script));
  const map = maps.get(script);
  const segments = map?.lines[line - 1];
  const segment = segments?.findLast(([start]) => start < column) ?? segments?.[0];
  if (!map || !segment || segment.length === 1) return { file: fileOf(script), line, column };
  return { file: map.files[segment[1]] ?? fileOf(script), line: segment[2] + 1, column: segment[3] + 1 };
}

/** The text of a file that `originalPlace` has given. */
export function readSource(file: string): string | undefined {
  return sources.get(file);
}
