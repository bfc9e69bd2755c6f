import assert from 'node:assert/strict';
import { dial } from '../../namespaces/ip/peers.js';
import { startFiles } from '../../support/context.js';
import { classesOf, sample } from '../locations.js';

// These files name no local address, so they listen on the test's own host, which is loopback.
const run = (file) => startFiles([sample(file)], { classpath: [classesOf('tcp-client-server')] });

/** Two of the files leave the service to their Java tests. */
const serve = (flow, answer) =>
  flow
    .bean('incomingServerChannel')
    .subscribe((request) => request.headers.replyChannel.send(request.withPayload(answer(request.payload))));

describe('samples/tcp-client-server', () => {
  for (const file of ['tcpClientServerDemo-context.xml', 'tcpClientServerDemo-conversion-context.xml']) {
    it(`${file} echoes, and answers a failure from its error flow`, async () => {
      const flow = await run(`tcp-client-server/${file}`);
      await flow.bean('outGateway').start();
      const gateway = await flow.bean('gw');
      assert.equal(await gateway.send('hello'), 'hello:echo');
      assert.equal(await gateway.send('FAIL'), 'FAIL:It was told to fail');
    });
  }

  it('tcpServerConnectionDeserialize-context.xml frames with STX and ETX', async () => {
    const flow = await run('tcp-client-server/tcpServerConnectionDeserialize-context.xml');
    serve(flow, (bytes) => `${bytes}!`);
    const peer = await dial(flow.bean('serverConnectionFactory').port);
    peer.write('\x02hello\x03');
    assert.equal(await peer.read(8), '\x02hello!\x03');
  });

  it('tcpServerCustomSerialize-context.xml frames with a class of the user’s', async () => {
    const flow = await run('tcp-client-server/tcpServerCustomSerialize-context.xml');
    serve(flow, (order) => ({ ...order, number: order.number + 1, text: `for ${order.sender}` }));
    const peer = await dial(flow.bean('serverConnectionFactory').port);
    peer.write('041depot     000005hello');
    assert.equal(await peer.closed, '042depot     000009for depot');
  });
});

describe('samples/tcp-client-server-multiplex', () => {
  let flow, gateway;

  beforeEach(async () => {
    flow = await run('tcp-client-server-multiplex/tcpClientServerDemo-conversion-context.xml');
    for (const adapter of ['inAdapter.client', 'outAdapter.client']) await flow.bean(adapter).start();
    gateway = await flow.bean('gw');
  });

  it('gives each of 100 callers its own reply, over one connection', async () => {
    const requests = Array.from({ length: 100 }, (_, index) => `${100 + index}hello`);
    const replies = await Promise.all(requests.map((text) => gateway.send(text)));
    assert.deepEqual(
      replies,
      requests.map((text) => `${text}:echo`),
    );
    assert.equal(flow.bean('server').getOpenConnectionIds().length, 1);
  });

  it('fails a caller whose request gets no answer', async () => {
    await assert.rejects(async () => gateway.send('999SILENT'), /No answer to 999SILENT/);
  });
});
