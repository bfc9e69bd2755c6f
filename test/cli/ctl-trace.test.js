import assert from 'node:assert/strict';
import { adminOf } from '../support/admin.js';
import { launch, siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';
import { eventually } from '../support/servers/process.js';

describe('si-run ctl trace and mbeans', () => {
  it('follows messages in every worker, and reads a managed bean', async () => {
    const xml = beans(`<int-jmx:mbean-export default-domain="shop"/>
      <int:filter id="large" input-channel="orders" output-channel="out" expression="payload > 100"/>
      <int:channel id="out"><int:queue capacity="4"/></int:channel>`);
    const running = launch(['shop.xml', '--admin-port', '0', '--workers', '2'], {
      cwd: folderWith({ 'shop.xml': xml }),
    });
    const admin = await adminOf(running);
    await eventually(async () => (await admin.call('GET', '/health')).body.workers?.running === 2);
    const ctl = async (...args) => (await siRun(['ctl', ...args, '--admin-url', admin.url])).stdout;

    assert.equal(
      await ctl('trace', 'on', '--contains', '7.5'),
      'Following messages that contain "7.5"; this ends in 15 min.\n',
    );
    for (const [worker, payload] of [
      [1, 107.5],
      [2, 7.5],
      [2, 8],
    ]) {
      await admin.post(`/api/nodes/orders/send?worker=${worker}`, { payload, timeout: 0 });
    }
    const [list, bean] = await Promise.all([ctl('trace'), ctl('mbeans', 'shop:type=MessageChannel,name=out')]);
    assert.match(
      list,
      /^TRACE .*\n\w+ .* orders +filtered +2 +\d+ +2 +7\.5\n\w+ .* waiting in a queue +3 +\d+ +1 +107\.5\n\n/,
    );
    assert.equal(bean, 'shop:name=out,type=MessageChannel\n\nQueueSize          1\nRemainingCapacity  3\n');
    const [shown, off] = await Promise.all([ctl('trace', 'show', /\n(\w+)/.exec(list)[1]), ctl('trace', 'off')]);
    assert.match(
      shown,
      /^trace \w+ in worker 2: filtered after [^]*filter "large" \(shop\.xml:3:7\).*\n +=> filtered\n$/,
    );
    assert.match(off, /^Messages are not being followed/);
    await running.stop();
  });
});
