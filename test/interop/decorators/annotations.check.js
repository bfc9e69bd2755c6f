// The same XML scans annotated classes in the real Spring Integration, and their decorated twins in si-run.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { buildJava } from '../../../scripts/java.js';
import { app } from '../../config/decorators/support.js';
import { startFiles } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';

const TWINS = `
  @MessageEndpoint() export class Shop {
    @Value('\${sign:+}') sign = '';
    @ServiceActivator({ inputChannel: 'a' }) @ServiceActivator({ inputChannel: 'b' }) shout(text) { return text.toUpperCase(); }
    @Transformer({ inputChannel: 'bound', args: [{ payload: 'length()' }, { header: 'table' }] })
    bind(length, table) { return length + this.sign + table; }
    @Transformer({ inputChannel: 'unbound', args: [{ header: 'absent' }] }) lack(absent) { return 'called'; }
    @Filter({ inputChannel: 'filtered' }) isLong(text) { return text.length > 3; }
    @Router({ inputChannel: 'routed', prefix: 'bo', channelMappings: ['tea=und'] }) route(text) { return text; }
    @Router({ inputChannel: 'defaulted', defaultOutputChannel: 'a' }) named() { return 'bound'; }
    @Splitter({ inputChannel: 'split', outputChannel: 'letters' }) split(text) { return [...text]; }
    @EndpointId('joiner') @Aggregator({ inputChannel: 'letters' }) join(letters) { return letters.join(this.sign); }
    @InboundChannelAdapter({ channel: 'a', autoStartup: false, poller: { fixedDelay: 10 } }) next() {}
    @Transformer({ outputChannel: 'a' }) idle(text) { return text; }
  }
  @Configuration() export class URLSetup {
    @Bean({ channel: true }) @BridgeTo('a') front;
    @Bean({ channel: true }) @BridgeFrom('side') back;
    @Bean() @Transformer({ inputChannel: 'back' }) exclaim() { return (text) => text + '!'; }
  }`;
const CHANNELS = 'a b bound unbound filtered routed defaulted split front side'.split(' ');
const LOCATIONS = ['beans', 'context', 'integration']
  .map((name) => `http://www.springframework.org/schema/${name}`)
  .map((uri) => `${uri} ${uri}/spring-${path.basename(uri)}.xsd`);
const contextWith = (more) =>
  beans(
    `<context:component-scan base-package="app"/><int:channel id="a"/>${more}`,
    `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${LOCATIONS.join(' ')}"`,
  );

async function transcript(file) {
  const flow = await startFiles([file]);
  const { definitions, byName } = flow.context.blueprint;
  const endpoints = definitions.filter(({ kind }) => kind === 'endpoint').map(({ names }) => names[0]);
  const lines = [`URLSetup ${byName.has('URLSetup')}`, ...endpoints.sort()];
  for (const name of CHANNELS.filter((each) => byName.has(each))) {
    const result = await flow.request(name, 'tea', { table: '4' }, 0).then(
      (reply) => reply?.payload ?? 'no reply',
      () => 'failed',
    );
    lines.push(`${name}: ${result}`);
  }
  return lines;
}

describe('decorators beside Spring’s annotations', function () {
  this.timeout(300_000);
  needs('Java and Maven', () => program('java') && program('mvn'));

  it('give the same names and replies, and no endpoints until they are switched on', async () => {
    const contexts = { 'on.xml': contextWith('<int:annotation-config/>'), 'off.xml': contextWith('') };
    const folder = folderWith({ ...app(TWINS).files, ...contexts });
    const files = Object.keys(contexts).map((name) => path.join(folder, name));
    const { classes, jars } = buildJava(import.meta.dirname);
    const flags = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classes + path.delimiter + jars];
    const theirs = execFileSync('java', [...flags, 'Main', CHANNELS.join(), ...files], {
      encoding: 'utf8',
      stdio: 'pipe',
    });
    assert.deepEqual([...(await transcript(files[0])), ...(await transcript(files[1]))], theirs.trim().split('\n'));
  });
});
