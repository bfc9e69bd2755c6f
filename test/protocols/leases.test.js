import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { Leases } from '../../src/protocols/files/leases.ts';
import { SimpleMetadataStore } from '../../src/stores/metadata-store.ts';
import { finishTurns } from '../../src/testing/manual-clock.ts';

describe('leases in a metadata store', () => {
  beforeEach(() => mock.timers.enable({ apis: ['setInterval', 'Date'], now: 1e12 }));
  afterEach(() => mock.timers.reset());

  it('last for as long as they are renewed, and lapse a minute after that', async () => {
    const [store, ends] = [new SimpleMetadataStore(), []];
    const [one, other] = [0, 1].map(() => new Leases(store, { onDestroy: (end) => ends.push(end) }));
    const pass = async (seconds) => {
      for (let left = seconds; left > 0; left -= 15) await (mock.timers.tick(15_000), finishTurns());
    };
    assert.equal(await one.take('a'), true);
    await pass(300);
    assert.equal(await other.take('a'), false);
    ends[0]();
    await pass(45);
    assert.equal(await other.take('a'), false);
    await pass(15);
    assert.equal(await other.take('a'), true);
    await other.drop('a');
    assert.equal(store.get('a#lease'), null);
  });
});
