import { expect } from 'chai';
import { findUser } from './users.js';

it('finds a user', () => {
  findUser('1').then((user) => expect(user.name).to.equal('Grace'));
});
