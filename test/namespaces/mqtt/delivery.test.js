import { randomUUID } from 'node:crypto';
import { deliverySuite } from '../../support/delivery-suite.js';
import { mqttFactory, mqttPeer, needsMosquittoProgram, ownMosquitto } from '../../support/servers/mosquitto.js';

describe('the MQTT source, with a broker that is stopped and started again', () => {
  needsMosquittoProgram();
  let broker, client;
  before(async () => {
    broker = await ownMosquitto();
    client = await mqttPeer(broker.port);
  });
  after(() => (client?.end(true), broker?.stop()));

  async function leave() {
    client.end(true);
    client = undefined;
    await broker.stop('SIGTERM');
  }

  async function comeBack() {
    client ??= await mqttPeer((await broker.start()).port);
  }

  for (const [qos, lasts] of [
    [0, false],
    [1, true],
    [2, true],
  ]) {
    deliverySuite(`QoS ${qos} in a ${lasts ? 'persistent' : 'clean'} session`, {
      atLeastOnce: lasts,
      redeliversFailed: lasts,
      open: (_, name = randomUUID()) => ({
        xml: `${mqttFactory(`p:cleanSession="${!lasts}"`)}
          <int-mqtt:message-driven-channel-adapter channel="in" url="tcp://127.0.0.1:${broker.port}" client-id="${name}"
              client-factory="factory" topics="${name}" qos="${qos}"/>`,
        put: (id) => client.publishAsync(name, id, { qos }),
        leave,
        comeBack,
        close: comeBack,
      }),
    });
  }
});
