import assert from 'node:assert/strict';
import { ErrorMessage } from '../../../../src/messaging/message.ts';
import { diagnostics, start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const out = '<int:message-history/><int:channel id="out"><int:queue/></int:channel>';

describe('message-history', () => {
  it('notes the name, the type and the time, and a gateway by its id alone', async () => {
    const flow = await start(`${out}<int:gateway id="door" default-request-channel="out"/>`, {
      clock: new ManualClock(1234),
    });
    void flow.bean('door').exchange('x').catch(assert.ifError);
    const request = await flow.receive('out');
    assert.deepEqual(request.headers.history, [
      { name: 'door', type: 'gateway', timestamp: '1234' },
      { name: 'out', type: 'channel', timestamp: '1234' },
    ]);
    request.headers.replyChannel.send(request);
  });

  it('leaves an error message one, with its original', async () => {
    const flow = await start(`${out}<int:channel id="in"><int:queue/></int:channel>
      <int:transformer input-channel="in" expression="null"><int:poller fixed-delay="1" error-channel="out"/></int:transformer>`);
    await flow.send('in', 'x');
    const failure = await flow.receive('out');
    assert.ok(failure instanceof ErrorMessage);
    assert.deepEqual([failure.originalMessage.payload, failure.headers.history[0].name], ['x', 'out']);
  });
});

describe('elements for a Java application', () => {
  const codes = async (xml) => (await diagnostics(xml)).map(({ code }) => code);

  it('load where they only tune it', async () => {
    const xml =
      '<int:annotation-config/><int:management default-logging-enabled="false"/><int:application-event-multicaster/>';
    assert.deepEqual(await codes(xml), []);
  });

  it('are refused where they would publish messages', async () => {
    const xml = '<int:publishing-interceptor id="p"/>';
    assert.deepEqual(await codes(xml), ['SI2007']);
  });
});
