import assert from 'node:assert/strict';
import { IntegrationEvent } from '../../../src/messaging/events.ts';
import { start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';
const listening = (type, more = '') =>
  `${OUT}<int-event:inbound-channel-adapter id="ear" channel="out" event-types="${type}" ${more}/>`;
const MESSAGES = 'org.springframework.integration.event.core.MessagingEvent';

describe('application events', () => {
  it('carries a message, with its headers, to a listener until that is stopped', async () => {
    const flow = await start(`<int-event:outbound-channel-adapter id="in"/>${listening(MESSAGES)}`);
    await flow.send('in', 'tide', { height: 3 });
    await flow.bean('ear').stop();
    await flow.send('in', 'unheard');
    assert.deepEqual(
      flow.messages('out').map(({ payload, headers }) => [payload, headers.height]),
      [['tide', 3]],
    );
  });

  it('selects a published payload by its own class', async () => {
    const flow = await start(
      `<int-event:outbound-channel-adapter id="in" publish-payload="true"/>${listening('java.lang.String')}`,
    );
    await flow.send('in', 7);
    await flow.send('in', 'tide', { height: 3 });
    assert.deepEqual(
      flow.messages('out').map(({ payload, headers }) => [payload, headers.height]),
      [['tide', undefined]],
    );
  });

  it('makes the payload from an adapter’s event by an expression', async () => {
    const type = 'org.springframework.integration.events.IntegrationEvent';
    const flow = await start(listening(type, `payload-expression="source + ': ' + cause.message"`));
    flow.runtime.events.announce(new IntegrationEvent('pump', new Error('dry')));
    assert.equal((await flow.receive('out')).payload, 'pump: dry');
  });

  it('gives a listener’s failure to the publisher, or to its error channel', async () => {
    const failing = (more) => `${OUT}<int-event:outbound-channel-adapter id="in"/>
      <int-event:inbound-channel-adapter channel="bad" event-types="${MESSAGES}" ${more}/>
      <int:service-activator input-channel="bad" expression="1 / 0"/>`;
    await assert.rejects((await start(failing(''))).send('in', 'x'), /by zero/);
    const flow = await start(failing('error-channel="out"'));
    await flow.send('in', 'x');
    assert.equal(flow.payloads('out')[0].failedMessage.payload, 'x');
  });

  it('tells of the start once, and not of a reload', async () => {
    const xml = listening('org.springframework.context.event.ContextRefreshedEvent');
    const flow = await startReloadable(xml);
    await flow.reload(`${xml}<int:channel id="more"/>`);
    await flow.settled();
    assert.deepEqual(
      flow.payloads('out').map(({ constructor }) => constructor.name),
      ['ContextRefreshedEvent'],
    );
  });
});
