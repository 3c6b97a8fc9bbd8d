// chai in its three styles.
const chai = require('chai');
chai.should();
const later = (callback) => {};
const load = async () => null;

test('swallowed-failure: expect', () => {
  try {
    chai.expect([1]).to.have.lengthOf(2); // <- here
  } catch {}
});

test('swallowed-failure: should', () => {
  const list = [1];
  try {
    list.should.be.empty; // <- here
  } catch {}
});

test('swallowed-failure: assert.fail', () => {
  try {
    JSON.parse('1');
    chai.assert.fail('should have thrown'); // <- here
  } catch {}
});

test('unreached-assertion: expect', () => {
  later((value) => chai.expect(value).to.be.true); // <- here
});

test('unreached-assertion: should', () => {
  later((value) => value.should.equal(1)); // <- here
});

test('unreached-assertion: assert', () => {
  later((value) => chai.assert.isTrue(value)); // <- here
});

test('unreached-assertion: a method that is not called', () => {
  chai.expect(later).to.throw; // <- here
});

test('missing-await: exist', () => {
  chai.expect(load()).to.exist; // <- here
});

test('passes: all three in callbacks, and a negation that catches a failure inside chai', () => {
  [{ a: 1 }].forEach((value) => {
    chai.expect(value).to.not.include({ a: 2 });
    value.should.be.an('object').that.is.not.empty;
    chai.assert(value);
    chai.assert.isOk(value);
  });
});

test('passes: a plugin that comes late, and wraps every getter as chai-as-promised does', () => {
  const { prototype } = chai.Assertion;
  const getters = Object.keys(Object.getOwnPropertyDescriptors(prototype)).filter(
    (name) => name !== '_obj' && !(name in prototype.__methods) && Object.getOwnPropertyDescriptor(prototype, name).get,
  );
  const wrap = (original) =>
    function () {
      original.call(this);
    };
  for (const name of getters) chai.Assertion.overwriteProperty(name, wrap);
  chai.expect(getters).to.include('ok');
});
