// npm run conformance:soap: attachments in both directions between si-run and the real Spring WS, on loopback. Needs Java.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { File } from '../../../src/index.ts';
import { start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { serve } from '../../support/http.js';
import { javaArguments } from '../referee.js';

const HEADER = 'emagiz_ws_attachments';
const sha256 = (file) => createHash('sha256').update(readFileSync(file)).digest('hex');
const shown = (parts) => parts.map(({ contentId, contentType, file }) => [contentId, contentType, sha256(file.path)]);

for (const version of ['SOAP_11', 'SOAP_12']) {
  describe(`${version} with attachments, against Spring WS`, () => {
    const folder = folderWith({ 'ours.bin': randomBytes(5_000_000), 'theirs.bin': randomBytes(5_000_000) });
    const [ours, theirs] = ['ours.bin', 'theirs.bin'].map((name) => path.join(folder, name));
    const common = `
      <bean id="messageFactory" class="org.springframework.ws.soap.saaj.SaajSoapMessageFactory" p:soapVersion="${version}"/>
      <bean id="mapper" class="com.emagiz.components.ws.SoapAttachmentsHeaderMapper" p:directory="${folder}" p:deleteOutgoingReplyFiles="false"/>`;
    const fromUs = { body: { $xml: '<from>si-run é</from>' }, parts: [['<ours@shop>', 'image/png', sha256(ours)]] };
    const fromSpring = [['spring@shop', 'application/octet-stream', sha256(theirs)]];
    let java;

    afterEach(() => java?.stdin.end());

    /** Starts the Java side, and gives the function that reads its next line. */
    function peer(mode, ...rest) {
      const args = [...javaArguments('SoapPeer'), mode, version, theirs, ...rest];
      java = spawn('java', args, { stdio: ['pipe', 'pipe', 'inherit'] });
      java.stdin.on('error', () => undefined);
      const lines = createInterface(java.stdout)[Symbol.asyncIterator]();
      return async () => (await lines.next()).value;
    }

    it('si-run calls Spring, and each gets the other’s file', async () => {
      const nextLine = peer('serve');
      const flow = await start(`${common}
        <int-ws:outbound-gateway request-channel="in" uri="${await nextLine()}/ws" header-mapper="mapper" message-factory="messageFactory"/>`);
      const reply = await flow.request('in', '<from>si-run é</from>', {
        ws_soapAction: 'urn:from-si-run',
        [HEADER]: [{ contentId: 'ours@shop', contentType: 'image/png', file: new File(ours) }],
      });
      assert.deepEqual(JSON.parse(await nextLine()), { ...fromUs, action: '"urn:from-si-run"' });
      assert.match(reply.payload, /<from xmlns="urn:shop">Spring é<\/from>$/);
      assert.deepEqual(shown(reply.headers[HEADER]), fromSpring);
    });

    it('Spring calls si-run, and each gets the other’s file', async () => {
      const flow = await serve(`${common}
        <int-ws:inbound-gateway request-channel="in" header-mapper="mapper"/>
        <int:channel id="seen"><int:queue/></int:channel>
        <int:channel id="in"><int:interceptors><int:wire-tap channel="seen"/></int:interceptors></int:channel>
        <int:chain input-channel="in">
          <int:header-enricher default-overwrite="true">
            <int:header name="${HEADER}" expression="T(com.emagiz.components.ws.AttachmentHeader).create().add('ours@shop', 'image/png', 'ours.bin').build()"/>
          </int:header-enricher>
          <int:transformer expression="'&lt;from>si-run é&lt;/from>'"/>
        </int:chain>`);
      assert.deepEqual(JSON.parse(await peer('call', `${flow.url}/ws`)()), { ...fromUs, action: '""' });
      const [{ payload, headers }] = flow.messages('seen');
      // Once a SOAP 1.2 request has attachments, Spring WS puts its action nowhere on the wire.
      const action = version === 'SOAP_11' ? '"urn:from-spring"' : '""';
      assert.deepEqual(
        [String(payload), headers.ws_soapAction, shown(headers[HEADER])],
        ['<from xmlns="urn:shop">Spring é</from>', action, fromSpring],
      );
    });
  });
}
