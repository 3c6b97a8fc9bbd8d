import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.ts';

const EVERYTHING = ['', '/matchers', '/property', '/vitest']
  .map((entry, index) => `import * as entry${index} from 'whenready${entry}'; console.log(entry${index});`)
  .concat("import 'whenready/register'; import 'whenready/vitest/setup';")
  .join('\n');

const bundlers = {
  async esbuild(folder, minify) {
    const options = { bundle: true, write: false, minify, logLevel: 'silent' };
    const { outputFiles, warnings } = await esbuild.build({ entryPoints: [join(folder, 'main.js')], ...options });
    return { code: outputFiles[0].text, warnings };
  },
  async Vite(folder, minify) {
    const warnings = [];
    const warn = (message) => warnings.push(message);
    const { output } = await vite.build({
      root: folder,
      configFile: false,
      logLevel: 'warn',
      customLogger: { ...vite.createLogger('silent'), warn, warnOnce: warn },
      build: {
        write: false,
        minify,
        chunkSizeWarningLimit: Infinity,
        rollupOptions: { input: join(folder, 'main.js') },
      },
    });
    return { code: output[0].code, warnings };
  },
};

describe.for(Object.keys(bundlers))('%s', (name) => {
  const bundle = (source, minify) => bundlers[name](createProject({ 'main.js': source }), minify);

  test('bundles every entry with no warning and nothing of Node', async () => {
    const { code, warnings } = await bundle(EVERYTHING, true);
    expect(warnings).toEqual([]);
    expect(code.includes('timerHeap')).toBe(true);
    expect(code.match(/["'`]node:\w+|browser-external/g)).toBeNull();
  });

  test('makes less than 15 KB of futureValue, gzipped', async () => {
    const { code } = await bundle("import { futureValue } from 'whenready'; console.log(futureValue);", true);
    expect([code.includes('the promise is still pending'), code.includes('timerHeap')]).toEqual([true, false]);
    expect(gzipSync(code).length).toBeLessThan(15_000);
  });
});

test('a dependency is bundled only into the build that cannot load it', () => {
  const textOf = (build) =>
    readdirSync(join('dist', build), { recursive: true })
      .flatMap((name) => (name.endsWith('.js') ? readFileSync(join('dist', build, name), 'utf8') : []))
      .join('\n');
  const uses = ['esm', 'cjs', 'server', 'browser'].map(textOf).map((text) => ({
    imports: ['p-timeout', '@sinonjs/fake-timers'].filter((name) => text.includes(`from "${name}"`)),
    bundles: [
      text.includes('function pTimeout(') && 'p-timeout',
      text.includes('function withGlobal(') && 'fake-timers',
    ].filter(Boolean),
  }));
  expect(uses).toEqual([
    { imports: ['p-timeout'], bundles: [] },
    { imports: [], bundles: ['p-timeout'] },
    { imports: ['p-timeout', '@sinonjs/fake-timers'], bundles: [] },
    { imports: ['p-timeout'], bundles: ['fake-timers'] },
  ]);
});
