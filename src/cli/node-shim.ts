// A script such as `NODE_OPTIONS=--experimental-vm-modules jest` drops our flag. A `node` early on the path puts it back.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { SHIM_PREFIX } from '../hosts/preload-flag.js';

/** Other commands can see the shim, so it is only there when the command or the project's scripts call for it. */
function setsNodeOptions(words: readonly string[]): boolean {
  const manifest = existsSync('package.json') ? readFileSync('package.json', 'utf8') : '';
  return [...words, manifest].some((text) => text.includes('NODE_OPTIONS='));
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Puts the shim on the path of `environment`, if the command in `words` needs it. Gives a function that deletes it. */
export function shimNode(words: readonly string[], environment: NodeJS.ProcessEnv, flag: string): () => void {
  if (process.platform === 'win32' || !setsNodeOptions(words)) return () => {};
  const path = environment['PATH']?.split(delimiter) ?? [];
  const node = path.map((folder) => join(folder, 'node')).find((file) => existsSync(file)) ?? process.execPath;
  const folder = mkdtempSync(join(tmpdir(), SHIM_PREFIX));
  const script = [
    '#!/bin/sh',
    `flag=${quoted(flag)}`,
    'case "$NODE_OPTIONS" in *"$flag"*) ;; *) export NODE_OPTIONS="${NODE_OPTIONS+$NODE_OPTIONS }$flag" ;; esac',
    `exec ${quoted(node)} "$@"`,
  ];
  writeFileSync(join(folder, 'node'), `${script.join('\n')}\n`, { mode: 0o755 });
  environment['PATH'] = [folder, ...path].join(delimiter);
  return () => rmSync(folder, { recursive: true, force: true });
}
