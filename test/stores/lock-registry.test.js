import assert from 'node:assert/strict';
import { DefaultLockRegistry } from '../../src/stores/lock-registry.ts';

describe('DefaultLockRegistry', () => {
  it('gives the result at once, and frees the key, when the work does not wait', () => {
    const locks = new DefaultLockRegistry();
    assert.throws(() => locks.executeLocked('k', () => assert.fail('no')), /no/);
    assert.equal(
      locks.executeLocked('k', () => 1),
      1,
    );
  });

  it('grants a key in the order of asking, after a failure too', async () => {
    const locks = new DefaultLockRegistry();
    const order = [];
    const note = (key, name) => locks.executeLocked(key, () => order.push(name));
    const failing = locks.executeLocked('k', async () => {
      void note('k', 'asked from inside');
      await new Promise(setImmediate);
      order.push('first');
      throw new Error('no');
    });
    await Promise.all([assert.rejects(failing, /no/), note('k', 'last'), note('other', 'other key')]);
    assert.deepEqual(order, ['other key', 'first', 'asked from inside', 'last']);
    assert.equal(note('k', 'free again'), 5);
  });
});
