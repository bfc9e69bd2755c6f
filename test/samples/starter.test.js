import assert from 'node:assert/strict';
import { launch } from '../support/cli.js';

describe('config-samples/starter', () => {
  it('greets over HTTP, loudly if asked', async () => {
    const running = launch(['config-samples/starter/context.xml', '--port', '0', '--host', '127.0.0.1']);
    const [, port] = await running.waitFor(/"port":(\d+)/);
    const greet = async (query) => (await fetch(`http://127.0.0.1:${port}/hello/Ada${query}`)).text();
    assert.equal(await greet(''), 'Hello, Ada!');
    assert.equal(await greet('?style=loud'), 'HELLO, ADA!');
    assert.equal((await running.stop()).status, 0);
  });
});
