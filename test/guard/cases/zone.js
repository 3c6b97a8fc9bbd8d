require('zone.js');

const findName = () => new Promise((resolve) => setTimeout(resolve, 10, 'Ada'));

test('swallowed-failure: a dropped resolves', () => {
  expect(findName()).resolves.toBe('Grace'); // <- here
  // says: await this assertion
});

test('swallowed-failure: a dropped rejects', () => {
  expect(Promise.resolve('Ada')).rejects.toThrow(); // <- here
});

test('swallowed-failure: a dropped then', () => {
  findName().then((name) => expect(name).toBe('Grace')); // <- here
  // says: await the promise chain
});

test('unreached-assertion: a dropped resolves that never settles', () => {
  expect(new Promise(() => {})).resolves.toBe('Grace'); // <- here
});

test('late-assertion: a dropped resolves that holds', () => {
  expect(findName()).resolves.toBe('Ada'); // <- here
});

test('passes: a returned resolves', () => expect(findName()).resolves.toBe('Ada'));

test('passes: a rejection that zone.js only logs', () => {
  findName().then(() => JSON.parse('{'));
});
