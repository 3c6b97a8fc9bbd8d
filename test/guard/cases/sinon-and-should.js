// sinon's assertions and mocks, and should.js.
const sinon = require('sinon');
const should = require('should');
const never = (callback) => {};
const quietly = (callback) => {
  try {
    callback();
  } catch {}
};

test('swallowed-failure: sinon.assert', () => {
  quietly(() => sinon.assert.calledOnce(sinon.spy())); // <- here
});

test('unreached-assertion: sinon.assert', () => {
  never((spy) => sinon.assert.calledWith(spy, 1)); // <- here
});

test('swallowed-failure: the assert of a sandbox', () => {
  const sandbox = sinon.createSandbox();
  quietly(() => sandbox.assert.called(sandbox.spy())); // <- here
});

test('swallowed-failure: the verify of a mock', () => {
  const mock = sinon.mock({ save() {} });
  mock.expects('save').once();
  quietly(() => mock.verify()); // <- here
});

test('unreached-assertion: the verify of a mock', () => {
  const mock = sinon.mock({ save() {} });
  mock.expects('save').once();
  never(() => mock.verify()); // <- here
});

describe('with a mock that a hook makes', () => {
  let sandbox, storeMock;
  beforeEach(() => void (storeMock = (sandbox = sinon.createSandbox()).mock({ save() {} })));

  test('swallowed-failure: the verify of its sandbox', () => {
    storeMock.expects('save');
    quietly(() => sandbox.verify()); // <- here
  });

  test('unreached-assertion: its own verify', () => {
    storeMock.expects('save');
    never(() => storeMock.verify()); // <- here
  });

  test('passes: a verify that has nothing to say', () => quietly(() => sandbox.verify()));
});

test('passes: all of these in callbacks, and one that is expected to throw', () => {
  const store = { save() {} };
  const mock = sinon.mock(store);
  const saving = mock.expects('save').once();
  store.save();
  [mock].forEach(() => {
    sinon.assert.calledOnce(saving);
    saving.verify();
    mock.verify();
  });
  assert.throws(() => sinon.assert.notCalled(saving), /to not have been called/);
});

test('swallowed-failure: should', () => {
  const list = [1];
  quietly(() => list.should.have.length(2)); // <- here
});

test('swallowed-failure: should, negated', () => {
  quietly(() => should(never.length).not.equal(1)); // <- here
});

test('swallowed-failure: should.exist', () => {
  quietly(() => should.exist(never())); // <- here
});

test('unreached-assertion: should', () => {
  never((value) => value.should.equal(1)); // <- here
});

test('unreached-assertion: should as a function', () => {
  never((value) => should(value).be.null()); // <- here
});

test('passes: failures that should.js catches itself', async () => {
  [{ a: 1 }].forEach((value) => {
    value.should.not.have.property('a', 2);
    value.should.not.containDeep({ a: 2 });
    should.not.exist(value.b);
    [1, 2].should.matchAny((each) => each.should.equal(2));
    value.should.not.match((each) => each.should.be.empty());
    (() => value.should.be.empty()).should.throw();
  });
  await Promise.reject(new Error('full')).should.be.rejectedWith('full');
});
