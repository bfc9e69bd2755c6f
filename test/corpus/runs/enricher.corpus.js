import assert from 'node:assert/strict';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

describe('samples/enricher', () => {
  const ada = { username: 'ada', password: 'secret', email: 'ada@example.org' };
  let gateway;

  beforeEach(async () => {
    const file = sample('enricher/spring-integration-context.xml');
    gateway = await (await startFiles([file], { classpath: [classesOf('enricher')] })).bean('userGateway');
  });

  it('completes a user, asking with the whole payload', async () => {
    assert.deepEqual(await gateway.findUser({ username: 'ada' }), ada);
  });

  it('completes a user, asking with the name', async () => {
    assert.deepEqual(await gateway.findUserByUsername({ username: 'ada' }), ada);
  });

  it('adds the user to a map', async () => {
    const { username, user } = await gateway.findUserWithUsernameInMap({ username: 'ada' });
    assert.deepEqual([username, user.constructor.name, { ...user }], ['ada', 'User', ada]);
  });
});
