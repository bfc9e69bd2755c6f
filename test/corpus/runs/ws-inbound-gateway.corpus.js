import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { start } from '../../support/context.js';
import { ANY_PORT, urlOf } from '../../support/http.js';
import { classesOf, sample } from '../locations.js';

describe('samples/ws-inbound-gateway', () => {
  it('inbound-gateway-config.xml echoes a SOAP request', async () => {
    const file = sample('ws-inbound-gateway/inbound-gateway-config.xml');
    const url = await urlOf(launch([file, '--classpath', classesOf('ws-inbound-gateway'), ...ANY_PORT]));
    const client = await start(`<int-ws:outbound-gateway request-channel="in" uri="${url}/echoservice"/>`);
    const { payload } = await client.request('in', '<echoRequest xmlns="urn:echo">hello</echoRequest>');
    assert.equal(payload, '<?xml version="1.0" encoding="UTF-8"?><echoResponse xmlns="urn:echo">hello</echoResponse>');
  });
});
