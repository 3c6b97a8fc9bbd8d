// Waits of Testing Library that outlast the settle limit, and promises in snapshots.
const { configure, screen, waitFor } = require('@testing-library/dom');
require('whenready').configure({ settleLimit: 150 });
configure({ asyncUtilTimeout: 600_000 });
const show = (text) => (document.body.textContent = text);
const render = async () => '<p>hi</p>';

test('missing-await: a findBy that is dropped', async () => {
  screen.findByText('No seats are left'); // <- here
  // says: findByText()
});

test('missing-await: a waitFor that is dropped, and whose check keeps failing', () => {
  waitFor(() => expect(document.title).toBe('Saved')); // <- here
});

test('missing-await: a findBy that is checked for truth', () => {
  expect(screen.findByText('Name is missing')).toBeTruthy(); // <- here
});

test('passes: waits that succeed, dropped or not', async () => {
  setTimeout(show, 5, 'Sold out');
  screen.findByText('Sold out');
  await waitFor(() => expect(document.body.textContent).toBe('Sold out'));
});

test('missing-await: a snapshot of a result', () => {
  expect(render()).toMatchInlineSnapshot(`Promise {}`); // <- here
  // says: snapshot of a promise
});

test('passes: a snapshot of its value', async () => {
  await expect(render()).resolves.toMatchInlineSnapshot(`"<p>hi</p>"`);
});
