import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { siRun } from '../support/cli.js';
import { startFiles } from '../support/context.js';
import { beans, filesIn, folderWith } from '../support/files.js';
import { typeErrors } from '../support/typecheck.js';

const SHOP = `
<context:property-placeholder location="classpath:conf/shop.properties"/>
<context:component-scan base-package="com.acme.scanned"/>
<bean id="pricing" class="com.acme.Pricing" init-method="open" destroy-method="close" p:rate="1.5" p:zipCode="90210" p:strict="true">
  <constructor-arg index="1" type="int" value="3"/>
  <constructor-arg ref="tax"/>
  <constructor-arg name="default" value="EUR"/>
  <property name="orders" ref="orders"/>
  <property name="limits.daily.most" value="\${shop.limit:5}"/>
  <property name="size"><value type="com.acme.Size">LARGE</value></property>
  <property name="regions"><list><value>north</value></list></property>
  <property name="note"><bean class="com.acme.mail.Message" p:text="\${shop.text}"/></property>
</bean>
<bean id="tax" class="com.acme.tax.Tax" factory-method="forCountry"><constructor-arg value="FR"/></bean>
<bean id="ledger" factory-bean="tax" factory-method="newLedger" p:pages="2"/>
<bean id="rules" class="com.acme.Shop$Rules"/>
<int:gateway id="orders" service-interface="com.acme.Orders"><int:method name="place" request-channel="in"/></int:gateway>
<int:spel-function id="tidy" class="com.acme.Texts" method="tidy(java.lang.String)"/>
<int:channel id="queue" datatype="com.acme.Order">
  <int:queue capacity="\${shop.room}"/>
  <int:interceptors><bean class="com.acme.Audit"/></int:interceptors>
</int:channel>
<int:service-activator input-channel="in" ref="pricing" method="quote" send-timeout="#{T(com.acme.Texts).patience()}"/>
<int:chain input-channel="queue">
  <int:poller fixed-delay="#{rules.pause}"/>
  <int:filter ref="rules"/>
  <int:filter expression="@rules.isOpen(headers.region, 7)"/>
  <int:splitter ref="./parts.ts#Parts"/>
  <int:transformer expression="@tax.lookUp(payload).rate > 1 ? T(com.acme.Texts).HIGH : new com.acme.Order('a')"/>
  <int:aggregator ref="ledger" method="sum" release-strategy-method="isFull" correlation-strategy="rules"/>
  <int:service-activator ref="dispatcher">
    <int:request-handler-advice-chain><ref bean="rules"/></int:request-handler-advice-chain>
  </int:service-activator>
  <int:router ref="rules" method="choose"/>
</int:chain>
<int:outbound-channel-adapter id="mail"><bean class="com.acme.mail.Message"/></int:outbound-channel-adapter>
<int:exception-type-router input-channel="failed">
  <int:mapping exception-type="com.acme.SoldOutException" channel="nullChannel"/>
</int:exception-type-router>`;

const scaffold = async (files, ...options) => {
  const cwd = folderWith(files);
  return { cwd, ...(await siRun(['scaffold', 'context.xml', ...options], { cwd })), files: filesIn(cwd) };
};

describe('si-run scaffold', () => {
  describe('on a context that uses classes in every way', () => {
    let shop;
    before(async () => (shop = await scaffold({ 'context.xml': beans(SHOP) })));

    const has = (file, ...lines) => {
      const written = shop.files[file].split('\n').map((line) => line.trim());
      for (const line of lines) assert.ok(written.includes(line), `${line} is not in\n${shop.files[file]}`);
    };

    it('types arguments and properties', () => {
      has('com/acme/Pricing.ts', 'readonly tax: Tax,', 'readonly argument2: number,', 'readonly default1: string,');
      has(
        'com/acme/Pricing.ts',
        'rate = 0;',
        "zipCode = '';",
        'strict = false;',
        'orders!: Orders;',
        'regions: string[] = [];',
      );
    });

    it('gives each role its signature', () => {
      has(
        'com/acme/Shop$Rules.ts',
        'accept(payload: unknown, message: Message): boolean {',
        'choose(payload: unknown, message: Message): string | string[] {',
        'getCorrelationKey(payload: unknown, message: Message): unknown {',
        'isOpen(region: unknown, argument2: number): boolean {',
      );
      has(
        'com/acme/tax/Tax.ts',
        'isFull(payloads: unknown[], messages: Message[]): boolean {',
        'lookUp(payload: unknown): { rate: number } {',
      );
      has('com/acme/Texts.ts', "static HIGH = 'HIGH';", 'static tidy(argument1: unknown): unknown {');
      has('com/acme/SoldOutException.ts', 'export class SoldOutException extends RuntimeException {');
    });

    it('writes the missing properties file, with values of the right kind', () => {
      has('conf/shop.properties', 'shop.text=CHANGE_ME', 'shop.room=1000', '#shop.limit=5');
    });

    it('leaves a context that starts, and whose stubs say that they are not written', async () => {
      assert.match(shop.stdout, /Nothing was found that cannot run here[^]*com\.acme\.scanned are not in the XML/);
      const flow = await startFiles([path.join(shop.cwd, 'context.xml')]);
      const { rate, argument2, default1, size, limits } = await flow.bean('pricing');
      assert.deepEqual([rate, argument2, default1, size, limits], [1.5, 3, 'EUR', 'LARGE', { daily: { most: '5' } }]);
      await assert.rejects(flow.send('in', 'x'), /Pricing\.quote is not written yet/);
    });

    it('leaves stubs that type-check', function () {
      this.timeout(300_000);
      assert.deepEqual(typeErrors(shop.cwd), []);
    });

    it('has nothing to write the second time', async () => {
      const { stdout } = await siRun(['scaffold', 'context.xml'], { cwd: shop.cwd });
      assert.match(stdout, /^There is nothing to write\./);
      assert.deepEqual(filesIn(shop.cwd), shop.files);
    });
  });

  it('goes on past mistakes, and reports each kind once', async () => {
    const xml = beans(`
<int-nowhere:thing id="a"/>
<int-nowhere:thing id="b"/>
<bean id="pool" class="org.apache.unheard.Pool" p:url="\${db.url}"/>
<bean id="pricing" class="com.acme.Pricing"><lookup-method name="a" bean="pool"/></bean>
<int:service-activator input-channel="in" ref="prcing"/>`);
    const { status, stdout, files } = await scaffold({ 'context.xml': xml }, '--out', 'out');
    assert.deepEqual(Object.keys(files), ['context.xml', 'out/com/acme/Pricing.ts', 'out/tsconfig.json']);
    assert.match(
      stdout,
      /\nNamespaces that are not offered:\n {2}context.xml:2:1 \(and 1 more\): .*nowhere.*\n {4}Use a Node client/,
    );
    assert.match(
      stdout,
      /\nElements and attributes that are refused:\n.*<lookup-method>.*\n {4}Give the bean a property/,
    );
    assert.match(
      stdout,
      /\nClasses that are not built in:\n.*"org.apache.unheard.Pool".*\n.*org\/apache\/unheard\/Pool.ts/,
    );
    assert.match(stdout, /\nProperties that have no value:\n.*"db.url"/);
    assert.match(stdout, /\nNames that nothing declares:\n.*"prcing"\n {4}Did you mean "pricing"/);
    assert.match(stdout, /validate context.xml --classpath out\n$/);
    assert.equal(status, 0);
  });

  it('writes stubs though an import is missing, but none for a bean that it may declare', async () => {
    const xml = beans('<import resource="gone.xml"/><bean class="Here"/><int:filter input-channel="in" ref="there"/>');
    const { stdout, files } = await scaffold({ 'context.xml': xml });
    assert.deepEqual(Object.keys(files), ['Here.ts', 'context.xml', 'tsconfig.json']);
    assert.match(stdout, /\nFiles that are missing:\n.*"gone.xml"/);
  });

  it('leaves a module as it is, and reports the methods that it lacks', async () => {
    const source = 'throw new Error("never run");\nexport class Pricing { other() {} }';
    const xml = beans('<bean id="p" class="Pricing"/><int:filter input-channel="in" ref="p" method="quote"/>');
    const { stdout, files } = await scaffold({ 'context.xml': xml, 'Pricing.ts': source });
    assert.equal(files['Pricing.ts'], source);
    assert.match(stdout, /\nModules that lack what the context needs:\n.*"quote"/);
  });

  it('tells the header mappers of XMPP from that of mail', async () => {
    const xml = beans(`<int-xmpp:xmpp-connection user="bot@example.test"/>
      <int-xmpp:inbound-channel-adapter channel="heard" header-mapper="chat"/>
      <int-xmpp:outbound-channel-adapter channel="heard" header-mapper="chat"/>
      <int-mail:inbound-channel-adapter channel="heard" protocol="imap" should-delete-messages="true" header-mapper="post">
        <int:poller fixed-delay="1000"/>
      </int-mail:inbound-channel-adapter>
      <bean id="chat" class="Chat"/><bean id="post" class="Post"/>`);
    const { files } = await scaffold({ 'context.xml': xml });
    const methods = (file) => files[file].match(/(?<=^ {2})\w+(?=\()/gm);
    assert.deepEqual(methods('Chat.ts'), ['toHeadersFromRequest', 'fromHeadersToRequest']);
    assert.deepEqual(methods('Post.ts'), ['toHeaders']);
  });

  it('writes nothing outside its folder', async () => {
    const xml = beans('<context:property-placeholder location="../a.properties"/><bean class="./../b.ts#B"/>');
    const { cwd, stdout } = await scaffold({ 'context.xml': xml }, '--out', 'out');
    assert.deepEqual(readdirSync(cwd), ['context.xml']);
    assert.match(stdout, /"\.\/\.\.\/b\.ts#B"[^]*"\.\.\/a\.properties"/);
  });

  it('fails on a file that is not XML', async () => {
    const { status, stderr } = await scaffold({ 'context.xml': '<beans>' });
    assert.match(stderr, /^context.xml:1:\d+: error SI1003/);
    assert.equal(status, 1);
  });
});
