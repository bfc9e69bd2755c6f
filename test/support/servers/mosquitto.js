import { randomUUID } from 'node:crypto';
import { userInfo } from 'node:os';
import path from 'node:path';
import { connectAsync } from 'mqtt';
import { folderWith } from '../files.js';
import { needs, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

export const needsMosquittoProgram = () => needs('mosquitto', () => program('mosquitto'));

/** A broker that keeps its sessions across a stop by SIGTERM. `more` is added to its configuration. */
export async function ownMosquitto(more = '') {
  const [port, folder] = [await freePort(), folderWith()];
  const settings = `user ${userInfo().username}
    per_listener_settings true
    persistence true
    persistence_location ${folder}/
    set_tcp_nodelay true
    listener ${port} 127.0.0.1
    allow_anonymous true
    ${more}\n`;
  folderWith({ 'mosquitto.conf': settings.replace(/^ +/gm, '') }, folder);
  return serverProcess(program('mosquitto'), ['-c', path.join(folder, 'mosquitto.conf')], { port }).start();
}

/** Another implementation's client, which collects what it hears in `heard`. */
export async function mqttPeer(port, host = '127.0.0.1') {
  const client = await connectAsync({ host, port, clientId: `peer-${randomUUID()}`, reconnectPeriod: 0 });
  client.heard = [];
  client.on('error', () => undefined).stream.setNoDelay(true);
  return client.on('message', (topic, payload, { qos, retain }) => client.heard.push({ topic, payload, qos, retain }));
}

/** The bean "factory". @param options Attributes for its MqttConnectOptions, such as `p:cleanSession="false"`. */
export const mqttFactory = (options, inner = '') => `
  <bean id="factory" class="org.springframework.integration.mqtt.core.DefaultMqttPahoClientFactory">
    <property name="connectionOptions">
      <bean class="org.eclipse.paho.client.mqttv3.MqttConnectOptions" ${options}>${inner}</bean>
    </property>
  </bean>`;
