import {
  assume,
  eventually,
  failAfter,
  fixture,
  futureValue,
  pending,
  pendingUntilFixed,
  recoverToExceptionIf,
  recoverToSucceededIf,
  succeed,
  Waiter,
  whenReady,
  withClue,
} from 'whenready';
import { be, contain, equal, have, not, should, startWith } from 'whenready/matchers';
import { asyncFlatSpec } from 'whenready/vitest';

interface User {
  name: string;
  roles: string[];
}

class UserNotFound extends Error {}

class UserService {
  readonly #users = new Map<string, User>([['1', { name: 'Ada', roles: ['admin', 'author'] }]]);
  isIndexed = false;

  async find(id: string): Promise<User> {
    await new Promise((resolve) => setTimeout(resolve, 50));
    const user = this.#users.get(id);
    if (!user) throw new UserNotFound(`No user has the id ${id}`);
    return user;
  }

  index(onIndexed?: (count: number) => void): void {
    setTimeout(() => {
      this.isIndexed = true;
      onIndexed?.(this.#users.size);
    }, 200);
  }
}

const withService = fixture(() => ({ service: new UserService() }));

asyncFlatSpec('A user service', { fixture: withService, clock: 'virtual' }, (it) => {
  it.should('find a user', ({ service }) => service.find('1').then((user) => should(user.name, equal('Ada'))));
  it.should('reject an unknown id', ({ service }) => recoverToSucceededIf(UserNotFound, service.find('?')));

  it.should('say which id', async ({ service }) => {
    const error = await recoverToExceptionIf(UserNotFound, service.find('?'));
    should(error, have.message('No user has the id ?'));
  });

  it.should('know the roles', ({ service }) =>
    whenReady(service.find('1'), ({ roles }) => should(roles, contain.allOf('author', 'admin'))),
  );

  it.should('answer in time', async ({ service }) => {
    const { name } = await futureValue(service.find('1'), { timeout: '2s' });
    withClue('the name:', () => should(name, startWith('A').and(not(be.empty))));
    await failAfter('1s', service.find('1'));
  });

  it.should('index in the background', { patience: { timeout: '5s' } }, ({ service }) => {
    service.index();
    return eventually(() => should(service.isIndexed, be(true)));
  });

  it.should('call back', async ({ service }) => {
    const waiter = new Waiter();
    service.index((count) => {
      waiter.run(() => should(count, equal(1)));
      waiter.dismiss();
    });
    await waiter.wait();
  });

  it.should('reach the directory', { tags: ['network'] }, () => {
    assume(process.env.DIRECTORY_URL, 'needs a directory');
    return succeed;
  });

  it.should('trim an id', ({ service }) => pendingUntilFixed(() => service.find(' 1 ')));
  it.should('merge two users', pending);
});
