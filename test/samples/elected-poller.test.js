import assert from 'node:assert/strict';
import { launch } from '../support/cli.js';
import { sharedRedis } from '../support/servers/redis.js';

describe('the elected poller sample', () => {
  const redis = sharedRedis();

  it('polls in one process, and moves when that one freezes, and when the next is killed', async () => {
    const settings = {
      'redis.host': redis.host,
      'redis.port': redis.port,
      registry: redis.key(),
      lease: 2000,
      every: 10,
    };
    const run = (node) =>
      launch([
        'config-samples/elected-poller/context.xml',
        ...Object.entries({ ...settings, node }).flatMap((each) => ['-D', each.join('=')]),
      ]);
    const north = run('north');
    await north.waitFor(/north is on watch/, 'stdout');
    const south = run('south');
    await south.started();
    const polls = () => north.output.stdout.length;
    const then = polls();
    await north.waitFor(() => polls() > then + 200, 'stdout');
    assert.equal(south.output.stdout, '');

    north.child.kill('SIGSTOP');
    await south.waitFor(/south is on watch/, 'stdout');
    north.child.kill('SIGCONT');
    await north.waitFor(/no longer leads/);

    await south.stop('SIGKILL');
    await north.waitFor(/no longer leads[^]*now leads/);
    const before = polls();
    await north.waitFor(() => polls() > before, 'stdout');
    assert.equal((await north.stop()).status, 0);
  });
});
