import assert from 'node:assert/strict';
import { launch } from '../support/cli.js';
import { ANY_PORT, urlOf } from '../support/http.js';

const run = (interval) =>
  launch(['config-samples/event-stream/context.xml', '-D', `interval=${interval}`, ...ANY_PORT]);

describe('sample: event-stream', () => {
  it('counts down as server-sent events, and resumes after the last one seen', async () => {
    const url = await urlOf(run(1));
    const liftoff = 'event: liftoff\ndata: We have liftoff.\n\n';
    const response = await fetch(`${url}/countdown/2`);
    assert.equal(response.headers.get('content-type'), 'text/event-stream;charset=UTF-8');
    assert.equal(await response.text(), `id: 2\ndata: {"left":2}\n\nid: 1\ndata: {"left":1}\n\n${liftoff}`);
    const resumed = await fetch(`${url}/countdown/9`, { headers: { 'Last-Event-ID': '2' } });
    assert.equal(await resumed.text(), `id: 1\ndata: {"left":1}\n\n${liftoff}`);
  });

  it('sends each event as it comes, and ends the stream at shutdown', async () => {
    const running = run(600_000);
    const reader = (await fetch(`${await urlOf(running)}/countdown/3`)).body.getReader();
    assert.equal(Buffer.from((await reader.read()).value).toString(), 'id: 3\ndata: {"left":3}\n\n');
    assert.equal((await running.stop()).status, 0);
    assert.equal((await reader.read()).done, true);
  });
});
