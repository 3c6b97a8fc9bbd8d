// Older versions of Mocha fail these by themselves, since they do not listen for unhandled rejections.
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test('skipped: this.skip in a chain, in place of done', function (done) {
  sleep(1).then(() => this.skip());
});

describe('skipping in an async hook', () => {
  beforeEach(function (done) {
    sleep(1).then(() => this.skip());
  });
  test('skipped: by a chain in beforeEach', () => {});
});
