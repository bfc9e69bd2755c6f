import assert from 'node:assert/strict';
import { dial } from '../namespaces/ip/peers.js';
import { launch } from '../support/cli.js';

describe('config-samples/tcp-gateway', () => {
  it('greets, answers each line, and keeps the caller through a reload', async () => {
    const desk = launch(['config-samples/tcp-gateway/context.xml', '-D', 'desk.port=0']);
    const [, port] = await desk.waitFor(/"port":(\d+)/);
    const caller = await dial(Number(port));
    caller.write('SCAN P17 Harbour depot\nWHERE P17\n');
    assert.equal(await caller.read(23), 'READY\nOK\nHarbour depot\n');
    desk.child.kill('SIGHUP');
    await desk.waitFor(/"msg":"Reloaded"/);
    caller.socket.end('DANCE\nWHERE P18\n');
    assert.equal(await caller.closed, 'ERROR say SCAN parcel place, or WHERE parcel\nUNKNOWN\n');
    assert.equal((await desk.stop()).status, 0);
  });
});
