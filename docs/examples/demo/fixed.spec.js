import { expect } from 'chai';
import { whenReady } from 'whenready';
import { findUser } from './users.js';

it('finds a user', async () => {
  await whenReady(findUser('1'), (user) => expect(user.name).to.equal('Ada'));
});
