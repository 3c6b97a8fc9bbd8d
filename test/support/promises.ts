export const sleep = (ms, value?) => new Promise((resolve) => setTimeout(resolve, ms, value));

export const rejectAfter = (ms, reason) => sleep(ms).then(() => Promise.reject(reason));

export const never = () => new Promise(() => {});

/** Boxed, since the reason may be a thenable or falsy. Fails if `promise` fulfils. */
export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection')),
    (reason) => ({ reason }),
  );

export const errorOf = async (promise) => (await rejectionOf(promise)).reason;

const circular = { name: 'loop' };
circular.self = circular;

/** Reasons that careless code takes for success, or cannot print, each with a part of how it must be shown. */
export const awkwardReasons = [
  ['undefined', undefined, 'undefined'],
  ['zero', 0, '0'],
  ['a string', 'refused', "'refused'"],
  ['a frozen object', Object.freeze({ code: 7 }), 'code: 7'],
  ['a circular object', circular, '[Circular'],
  [
    'a throwing getter',
    Object.defineProperty({ id: 3 }, 'message', { enumerable: true, get: () => JSON.parse('{') }),
    'id: 3',
  ],
];
