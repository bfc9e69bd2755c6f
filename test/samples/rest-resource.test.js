import assert from 'node:assert/strict';
import { launch } from '../support/cli.js';
import { ANY_PORT, urlOf } from '../support/http.js';

describe('sample: rest-resource', () => {
  let running;
  let url;
  const get = async (id) => {
    const response = await fetch(`${url}/plants/${id}`);
    return [response.status, await response.json()];
  };
  const send = async (method, body, type = 'application/json') =>
    (await fetch(`${url}/plants`, { method, body, headers: { 'Content-Type': type } })).status;

  beforeEach(async () => {
    running = launch(['config-samples/rest-resource/context.xml', ...ANY_PORT]);
    url = await urlOf(running);
  });

  it('gets, adds, updates and deletes, then stops cleanly with connections still open', async () => {
    assert.deepEqual(await get(1), [200, { id: 1, name: 'Lavender', stock: 12 }]);
    assert.deepEqual(await get(2), [404, { error: 'There is no plant 2.' }]);
    assert.equal(await send('POST', '{"id":2,"name":"Foxglove","stock":5}'), 204);
    assert.equal(await send('PUT', '{"id":2,"stock":4}'), 204);
    assert.deepEqual(await get(2), [200, { id: 2, name: 'Foxglove', stock: 4 }]);
    assert.equal((await fetch(`${url}/plants/2`, { method: 'DELETE' })).status, 204);
    assert.equal((await get(2))[0], 404);
    const { status, logs } = await running.stop();
    assert.deepEqual([status, logs.filter(({ level }) => level !== 'info')], [0, []]);
  });

  it('turns down the wrong Content-Type, Accept, method and body', async () => {
    assert.equal(await send('POST', 'Foxglove', 'text/plain'), 415);
    assert.equal((await fetch(`${url}/plants/1`, { headers: { Accept: 'application/xml' } })).status, 406);
    assert.equal(await send('PATCH', '{}'), 405);
    assert.equal(await send('POST', '{"id":'), 400);
    assert.equal(await send('POST', '{"name":"Nameless"}'), 400);
  });
});
