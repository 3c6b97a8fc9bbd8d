// Builds dist/esm and dist/cjs, each with declarations and source maps.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'rolldown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const publicEntries = Object.values(manifest.exports).flatMap(
  (entry) => /^\.\/dist\/esm\/(.+)\.js$/.exec(entry.import?.default)?.[1] ?? [],
);
// Loaded by path rather than through `exports`.
const privateEntries = ['cli/main', 'time/engine', 'hosts/jest/host', 'hosts/mocha/host', 'hosts/node/host'];
// Each of these is one file. A worker loads them for every test file, chunks are slow to load and to call across, and
// Jest's `automock` would mock any that its setup required.
const standsAlone = (name) => /^cli\/|^hosts\/(?!vitest).*\/(?:setup|host)$/.test(name);

// p-timeout is ESM-only, which Jest cannot load, so it is bundled and its licence ships beside it.
const bundledLicences = `dist includes p-timeout.\n\n${readFileSync('node_modules/p-timeout/license', 'utf8')}`;

const bundle = (folder, type, entries) => ({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: (id) => /^[@\w]/.test(id) && !id.startsWith('src/') && id !== 'p-timeout',
  output: {
    dir: `dist/${folder}`,
    format: folder,
    sourcemap: true,
    entryFileNames: '[name].js',
    chunkFileNames: 'chunks/[name].js',
  },
  plugins: [
    {
      name: 'folder-manifest',
      generateBundle() {
        this.emitFile({ type: 'asset', fileName: 'package.json', source: JSON.stringify({ type }) });
        this.emitFile({ type: 'asset', fileName: 'THIRD-PARTY-LICENSES', source: bundledLicences });
      },
    },
  ],
});

rmSync('dist', { recursive: true, force: true });
execFileSync(
  process.execPath,
  ['node_modules/typescript/bin/tsc', '--noCheck', '--emitDeclarationOnly', '--outDir', 'dist/esm'],
  { stdio: 'inherit' },
);
cpSync('dist/esm', 'dist/cjs', { recursive: true });
for (const [folder, type, entries] of [
  ['esm', 'module', publicEntries],
  ['cjs', 'commonjs', [...publicEntries, ...privateEntries]],
]) {
  await build(
    bundle(
      folder,
      type,
      entries.filter((name) => !standsAlone(name)),
    ),
  );
  for (const name of entries.filter(standsAlone)) await build(bundle(folder, type, [name]));
}
