import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

async function run(name, input, ...options) {
  const file = sample(`retry-and-more/${name}-advice-context.xml`);
  const result = await siRun([file, '--classpath', classesOf('retry-and-more'), '--until-idle', ...options], { input });
  return { ...result, printed: result.stderr.split('\n').filter((line) => /^(permanently )?failed:/.test(line)) };
}

describe('samples/retry-and-more', () => {
  it('stateless retry makes four attempts, then fails to the poller’s error channel', async () => {
    const { stdout, printed, status } = await run('stateless-retry', 'fail 3\nfail 4\n');
    assert.deepEqual([stdout, printed, status], ['fail 3: succeeded at attempt 4\n', ['permanently failed:fail 4'], 0]);
  });

  it('stateless retry recovers, under the profile "recovery"', async () => {
    const { printed, status } = await run('stateless-retry', 'fail 4\n', '--profile', 'recovery');
    assert.deepEqual([printed, status], [['permanently failed:fail 4 handled by recovery'], 0]);
  });

  it('stateless retry is not idle while it backs off, under the profile "backoff"', async () => {
    const { stdout, status } = await run('stateless-retry', 'fail 1\n', '--profile', 'backoff');
    assert.deepEqual([stdout, status], ['fail 1: succeeded at attempt 2\n', 0]);
  });

  it('the circuit breaker stops calling the service after two failures', async () => {
    const { stdout, printed, logs } = await run('circuit-breaker', 'fine\nfail a\nfail b\nblocked\n');
    assert.equal(stdout, 'called with fine\ncalled with fail a\ncalled with fail b\n');
    assert.deepEqual(printed, ['failed:fail a with the service is down', 'failed:fail b with the service is down']);
    // The file's error flow reads payload.cause.message, and an open circuit has no cause; so that one is logged.
    const open = logs.filter(({ error }) => error === 'CircuitBreakerOpenException');
    assert.deepEqual(
      open.map(({ payload }) => payload),
      ['blocked'],
    );
  });
});
