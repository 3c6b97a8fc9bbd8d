// Jest's and Mocha's done callbacks.
test('passes: done after an assertion', (done) => {
  setTimeout(() => {
    assert.equal(1, 1);
    done();
  }, 10);
});

test('fails: done with an error', (done) => {
  setTimeout(() => done(new Error('given to done')), 5); // says: given to done
});

test('late-failure: done too early', (done) => {
  setTimeout(() => assert.equal(1, 2), 10); // <- here
  done();
});

test('passes: one of our promises that ends in done', (done) => {
  require('whenready').futureValue(Promise.resolve()).then(done, done);
});

describe('this', () => {
  beforeEach(function (done) {
    this.user = 'Ada';
    done();
  });
  test('passes: is shared with hooks', function () {
    assert.equal(this.user, 'Ada');
  });
});
