import { expectTypeOf } from 'vitest';
import { test as onJest } from 'whenready/jest';
import { describe, test as onVitest } from 'whenready/vitest';

onVitest.each([[1, 'a']])('rows', { clock: 'virtual', retry: 1 }, (id, name) => {
  expectTypeOf([id, name] as const).toEqualTypeOf<readonly [number, string]>();
});
onVitest.only.each([{ id: 1 }])('objects', { clock: 'manual' }, ({ id }) => void expectTypeOf(id).toBeNumber());
onVitest.each([[1, 'a']] as const)('as before', (id, name) => void expectTypeOf(name).toEqualTypeOf<'a'>(), 100);
onVitest.each`a ${1}`('a template', ({ a }) => void a);
onVitest.for([1])('for', { patience: { timeout: '2s' } }, (id, { task }) => void expectTypeOf(task.name).toBeString());
onVitest.skipIf(false)('skipIf', { clock: 'virtual' }, ({ signal }) => void signal);
onVitest.runIf(true).concurrent('runIf', () => {}, 100);
onVitest.extend<{ id: number }>({ id: 1 })('extend', ({ id }) => void expectTypeOf(id).toBeNumber());
// @ts-expect-error -- there is no such clock
onVitest.each([1])('no such clock', { clock: 'fake' }, () => {});

describe('a suite', { clock: 'virtual', retry: 1 }, () => {});
// @ts-expect-error -- there is no such clock
describe('no such clock', { clock: 'fake' }, () => {});

onJest.each([[1, 'a']])('rows', { clock: 'virtual', timeout: 100 }, (id, name) => {
  expectTypeOf([id, name] as const).toEqualTypeOf<readonly [number, string]>();
});
onJest.concurrent.each([1])('values', { clock: 'virtual' }, async (id) => void expectTypeOf(id).toBeNumber());
onJest.each([{ id: 1 }])('as before', ({ id }, done) => done(), 100);
onJest('done', (done) => done());
onJest('done, with a timeout', (done) => done(), 100);
// @ts-expect-error -- there is no such clock
onJest.each([1])('no such clock', { clock: 'fake' }, () => {});
