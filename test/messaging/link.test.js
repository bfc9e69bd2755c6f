import assert from 'node:assert/strict';
import { Link } from '../../src/messaging/link.ts';

function logged(longestDelay) {
  const lines = [];
  const log = { info: (_, text) => lines.push(text), warn: (_, text) => lines.push(text) };
  return { lines, link: new Link('broker', log, longestDelay) };
}

describe('Link', () => {
  it('logs an outage once, without its password, and its end', async () => {
    const { lines, link } = logged(1);
    let tries = 0;
    const connect = async () => (++tries < 4 ? Promise.reject(new Error('amqp://me:hunter2@host refused')) : 'open');
    assert.equal(await link.retry(connect, new AbortController().signal), 'open');
    assert.deepEqual(lines, ['broker has no connection: amqp://me:*******@host refused', 'broker is connected again']);
    assert.equal(link.problem, undefined);
  });

  it('doubles its pause up to a limit', () => {
    const { link } = logged(1000);
    for (const full of [100, 200, 400, 800, 1000, 1000]) {
      link.down(new Error('refused'));
      assert.ok(link.delay >= full * 0.75 && link.delay <= full, `${link.delay} for ${full}`);
    }
  });

  it('gives up in the middle of a pause when told to', async () => {
    const { link } = logged();
    const giveUp = new AbortController();
    const connect = async () => (setImmediate(() => giveUp.abort()), Promise.reject(new Error('refused')));
    assert.equal(await link.retry(connect, giveUp.signal), undefined);
    assert.equal(link.problem, 'refused');
  });
});
