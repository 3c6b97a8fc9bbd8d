import { render } from '@testing-library/react';
import { createElement } from 'react';
import { expect } from 'vitest';
import { page, userEvent } from 'vitest/browser';
import { test } from 'whenready/vitest';
import { Search } from './search.ts';

test('searches once the typing stops, and retries a busy server', { clock: 'virtual' }, async () => {
  const { unmount } = render(createElement(Search));
  const start = Date.now();

  await userEvent.type(page.getByRole('searchbox'), 'ada');
  await expect.element(page.getByText('Ada Lovelace')).toBeVisible();

  // The server was busy twice, so two pauses of 30 s have passed.
  expect(Date.now() - start).toBeGreaterThanOrEqual(60_300);
  expect(await (await fetch('/api/queries')).json()).toEqual(['ada', 'ada', 'ada']);
  unmount();
});
