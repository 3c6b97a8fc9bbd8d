// Vitest resolves its setup files for Node, even those that it then gives to a page. So this one imports nothing until it knows.
// @build import-only
const page = (globalThis as { __vitest_browser_runner__?: { isAskingForWhenready?: boolean } })
  .__vitest_browser_runner__;

// If the page's own resolver leads here again, Node's build says what is wrong.
if (page && !page.isAskingForWhenready) {
  page.isAskingForWhenready = true;
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-assertion -- Vite needs a literal, and tsc must not resolve it
  await import('whenready/vitest/setup' as string);
  page.isAskingForWhenready = false;
} else (await import('./host.js')).installVitestHost(true);

export {};
