import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { classesOf, sample } from '../locations.js';

describe('samples/jmx', () => {
  it('prints the seconds of a stop watch, and resets it at ten', async function () {
    this.timeout(120_000);
    const running = launch([sample('jmx/JmxAdapterDemo-context.xml'), '--classpath', classesOf('jmx')]);
    const [printed] = await running.waitFor(/^(\d\n)+\d\d\n\d\n/, 'stdout');
    const seconds = printed.trim().split('\n').map(Number);
    assert.ok(
      seconds.slice(1, -1).every((each, index) => each >= seconds[index]),
      printed,
    );
    const { status, logs } = await running.stop();
    const unexpected = logs.filter(({ level, msg }) => level !== 'info' && !msg.includes('no discard-channel'));
    assert.deepEqual([status, unexpected], [0, []]);
  });
});
