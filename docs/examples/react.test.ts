// @vitest-environment jsdom
import { act, cleanup, getConfig, render, screen } from '@testing-library/react';
import { createElement, useEffect, useState } from 'react';
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { clock, eventually } from 'whenready';
import { describe, test } from 'whenready/vitest';

function Countdown({ from }: { from: number }) {
  const [left, setLeft] = useState(from);
  useEffect(() => {
    if (left === 0) return;
    const timer = setTimeout(() => setLeft(left - 1), 1000);
    return () => clearTimeout(timer);
  }, [left]);
  return createElement('p', null, left === 0 ? 'Lift-off' : left);
}

let warnings: unknown[];

beforeEach(() => {
  // Testing Library sets this itself, and cleans up, where the runner's hooks are globals.
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true);
  warnings = [];
  vi.spyOn(console, 'error').mockImplementation((message) => void warnings.push(message));
  render(createElement(Countdown, { from: 3 }));
});

afterEach(() => {
  cleanup();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  expect(warnings).toEqual([]);
});

describe('a countdown', { clock: 'virtual' }, () => {
  test('ticks when the clock moves inside act', async () => {
    for (const text of ['2', '1', 'Lift-off']) {
      await act(() => clock.advance('1s'));
      expect(screen.queryByText(text)).not.toBeNull();
    }
  });

  test('ends while findByText waits', async () => {
    await screen.findByText('Lift-off', {}, { timeout: 5000 });
  });

  test("ends while eventually waits in Testing Library's wrapper", async () => {
    await getConfig().asyncWrapper(() => eventually(() => screen.getByText('Lift-off'), '5s'));
  });

  test('makes React warn when the clock moves outside act', async () => {
    await clock.advance('1s');
    expect(warnings.splice(0)).toEqual([expect.stringContaining('not wrapped in act')]);
  });
});
