// Assertions that are not the runner's own, and those outside a test's text.
import { describe, expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { only, runFiles, runners, runSource } from '../support/runners.ts';

const caseFile = (name) => new URL(`cases/${name}.js`, import.meta.url);

const HELPERS = `const assert = require('node:assert');
exports.expectEvent = (emitter, name, value) => emitter.once(name, (actual) => assert.equal(actual, value));
exports.expectRefusal = async function (attempt) {
  try { await attempt; assert.fail('should be refused'); } catch (error) { assert.match(error.message, /refused/); }
};
exports.makeClient = () => ({ send: (message) => assert.match(message, /^v1/), close() {} });`;

describeCases(caseFile('supertest'));
describeCases(caseFile('sinon-and-should'));
describeCases(caseFile('helpers'), runners, { files: { 'test-helpers.cjs': HELPERS } });
describeCases(caseFile('testing-library'), only('vitest'), { args: ['--environment=jsdom'] });
describeCases(caseFile('testing-library'), only('jest'), { args: ['--env=jsdom'] });

test.for(only('vitest', 'node'))('sinon is observed when it is imported, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `import sinon from 'sinon'; require('sinon');
    test('ran', () => [1].forEach(() => sinon.assert.notCalled(sinon.spy())));
    test('unreached', () => [].forEach(() => sinon.assert.called(sinon.spy())));`,
  );
  expect(run, run.told).toMatchObject({ passed: ['ran'], failed: ['unreached'] });
});

describe.for(only('mocha'))('on %s', (runner) => {
  test('chai is observed with plugins, and where only a helper loads it', async () => {
    const run = await runFiles(runner, {
      'support.mjs': `import { should, use } from 'chai'; import plugin from 'chai-as-promised'; use(plugin); should();
        export const checkQuietly = (value) => { try { value.should.equal(2); } catch {} };`,
      'a.test.mjs': `import { checkQuietly } from './support.mjs';
        it('swallowed', () => checkQuietly(1));
        it('not returned', () => { Promise.resolve(1).should.be.rejected; });
        it('never settles', () => { new Promise(() => {}).should.eventually.equal(1); });
        it('returned', () => Promise.reject(new Error('full')).should.be.rejectedWith('full'));`,
      'b.test.cjs': `const { expect } = require('chai').use(require('sinon-chai').default);
        it('unreached', () => [].forEach((spy) => expect(spy).to.have.been.called));`,
    });
    expect(run, run.told).toMatchObject({
      passed: ['returned'],
      failed: ['swallowed', 'not returned', 'never settles', 'unreached'],
    });
  });

  test("a helper's file that passes chai on is followed, and one that wraps it is not", async () => {
    const exporters = {
      'object.cjs': `const chai = require('chai'); module.exports = { expect: chai.expect };`,
      'whole.cjs': `module.exports = require('chai').use(() => {});`,
      'again.mjs': `export { expect } from 'chai';`,
      'declared.mjs': `import * as chai from 'chai'; export const { expect } = chai;`,
      'wrapper.cjs': `const chai = require('chai'); exports.expect = (value) => [value].map((each) => [each].map(chai.expect)[0])[0];`,
    };
    const tests = Object.keys(exporters).map((name) => [
      `${name}.test.cjs`,
      `const { expect } = require('./${name}'); it('${name}', () => [${name === 'wrapper.cjs' ? 1 : ''}].forEach((row) => expect(row).to.equal(1)));`,
    ]);
    const run = await runFiles(runner, { ...exporters, ...Object.fromEntries(tests) });
    expect(run.passed, run.told).toEqual(['wrapper.cjs']);
    expect(run.failed).toHaveLength(4);
  });

  test('a row of a table fails if its only check stands in a catch that it never entered', async () => {
    const run = await runSource(
      runner,
      `for (const text of ['{', '{}', '[']) test('refuses ' + text, () => {
        try { JSON.parse(text); } catch (error) { assert.equal(error.name, 'SyntaxError'); }
      });
      for (const [text, isBad] of [['{', true], ['{}', false]]) test('knows ' + text, () => {
        try { JSON.parse(text); } catch { assert.ok(isBad); }
      });`,
    );
    expect(run.failed).toEqual(['refuses {}']);
  });

  test("a late failure leads with the test's line, and the advice is true of a test that takes done", async () => {
    const run = await runSource(
      runner,
      `const orders = require('./orders.cjs'), sinon = require('sinon');
      test('thrown by the code', () => { orders.failSoon(); });
      test('behind a stub', () => { orders.saveLater({ save: sinon.stub().callsFake(orders.refuse) }); });
      test('done too early', (done) => { setTimeout(() => assert.fail(), 5); done(); });
      test('done with no error', (done) => { Promise.resolve(1).then((one) => assert.equal(one, 2)).catch(() => done()); });
      test('done first', (done) => { done(); assert.equal(orders.length, 1); });`,
      {
        files: {
          'orders.cjs': `exports.failSoon = () => setTimeout(() => { throw new Error('no stock'); }, 1);
            exports.refuse = async () => { await null; throw new Error('no disk'); };
            exports.saveLater = (store) => setTimeout(() => setImmediate(() => store.save()), 1);`,
        },
      },
    );
    expect(run.verdict('thrown by the code').message).toMatch(
      /> 2 \|[^]*Thrown at orders.cjs:1:[^]*?\n +at .*subject.test.cjs:2:/,
    );
    expect(run.verdict('behind a stub').message).toMatch(/> 3 \|[^]*Thrown at orders.cjs:2:/);
    expect(run.verdict('done too early').message).toContain('pass its error on: done(error)');
    expect(run.verdict('done with no error').message).toContain('done(error), not done()');
    expect(run.verdict('done first').message).toContain('call that after the last assertion');
  });
});
