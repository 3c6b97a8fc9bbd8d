// Builds dist/esm and dist/cjs, each with declarations and source maps.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

/** The licences of the packages that have gone into `dist`, by folder. Those are the ones not in `dependencies`. */
const licences = new Map();
const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const isExternal = (id) => /^(?:node:|@jest\/)/.test(id) || installed.some((name) => `${id}/`.startsWith(`${name}/`));

function noteLicence(id) {
  const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id.replaceAll('\\', '/')) ?? [];
  const file = folder && readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (folder) licences.set(folder, `dist includes ${name}.\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`);
}

const bundle = (folder, type, entries) => ({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: isExternal,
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
        for (const id of this.getModuleIds()) noteLicence(id);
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
writeFileSync('dist/THIRD-PARTY-LICENSES', [...licences.values()].sort().join('\n'));
