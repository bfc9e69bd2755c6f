import assert from 'node:assert/strict';
import { launch } from '../support/cli.js';
import { ANY_PORT, eventually, urlOf } from '../support/http.js';
import { scriptedServer } from '../support/scripted-server.js';

const IN_STOCK = { headers: { 'Content-Type': 'application/json' }, body: '{"left":3}' };

async function proxyTo(responses, rest = 600_000) {
  const { url: upstream, requests } = await scriptedServer(...responses);
  const options = ['-D', `upstream=${upstream}`, '-D', `rest=${rest}`, ...ANY_PORT];
  const url = await urlOf(launch(['config-samples/http-proxy/context.xml', ...options]));
  const get = async (name) => {
    const response = await fetch(`${url}/parts/${name}`);
    return `${response.status} ${await response.text()}`;
  };
  return { get, requests };
}

describe('sample: http-proxy', () => {
  it('hides two failures by retrying, and passes a 404 on with no retry', async () => {
    const missing = { status: 404, headers: { 'Content-Type': 'text/plain' }, body: 'No such part.' };
    const { get, requests } = await proxyTo([{ status: 500 }, { reset: true }, IN_STOCK, missing]);
    assert.deepEqual([await get('hex%20nut'), await get('cog')], ['200 {"left":3}', '404 No such part.']);
    assert.deepEqual(
      requests.map(({ line }) => line),
      [...Array(3).fill('GET /stock/hex%20nut'), 'GET /stock/cog'],
    );
  });

  it('stops calling a service that keeps failing', async () => {
    const { get, requests } = await proxyTo([{ status: 500 }]);
    assert.deepEqual(
      [await get('a'), await get('a'), await get('a')],
      ['502 The stock service failed.', '502 The stock service failed.', '503 The stock service is resting.'],
    );
    assert.equal(requests.length, 6);
  });

  it('calls it again after the rest', async () => {
    const { get, requests } = await proxyTo([...Array(6).fill({ status: 500 }), IN_STOCK], 200);
    await eventually(async () => (await get('a')) === '200 {"left":3}');
    assert.equal(requests.length, 7);
  });
});
