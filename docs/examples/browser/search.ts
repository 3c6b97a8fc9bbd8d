/// <reference lib="dom" />
import { createElement, useEffect, useState } from 'react';

const DEBOUNCE = 300;
const RETRY_AFTER = 30_000;

/** Asks the server again for as long as it is busy. */
async function search(query: string, signal: AbortSignal): Promise<string[]> {
  const response = await fetch(`/api/search?q=${encodeURIComponent(query)}`, { signal });
  if (response.ok) return response.json();
  await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER));
  return search(query, signal);
}

export function Search() {
  const [query, setQuery] = useState('');
  const [names, setNames] = useState<string[]>([]);

  useEffect(() => {
    if (query === '') return;
    const controller = new AbortController();
    const timer = setTimeout(() => {
      search(query, controller.signal).then(setNames, () => setNames([]));
    }, DEBOUNCE);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [query]);

  return createElement(
    'div',
    null,
    createElement('input', { type: 'search', onChange: (event) => setQuery(event.target.value) }),
    createElement('ul', null, ...names.map((name) => createElement('li', null, name))),
  );
}
