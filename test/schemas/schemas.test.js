import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { XmlDocument } from 'libxml2-wasm';
import { listed, namespaces } from '../../src/container/declarations.ts';
import { beans, filesIn, folderWith, root } from '../support/files.js';
import { compare, schemaFaults, schemas, tally } from './agreement.js';
import { compareMutants, MUTATIONS } from './mutations.js';

const compareText = (body) => compare(path.join(folderWith({ 'context.xml': beans(body) }), 'context.xml'));

const PREFIXES = { xs: 'http://www.w3.org/2001/XMLSchema', c: 'urn:oasis:names:tc:entity:xmlns:xml:catalog' };
function select(file, xpath) {
  const document = XmlDocument.fromBuffer(readFileSync(path.join(schemas, file)));
  try {
    return document.find(xpath, PREFIXES).map(({ content }) => content);
  } finally {
    document.dispose();
  }
}

describe('the generated schemas', () => {
  const SOUND = {
    'a choice in any case': '<int:logging-channel-adapter id="log" level="wArN"/>',
    'a list of choices': '<int-http:inbound-gateway request-channel="a" path="/" supported-methods="GET , post,"/>',
    'the other spellings of a boolean': '<bean class="A" abstract=" Off "/>',
    'a placeholder or an expression for any value':
      '<int:logging-channel-adapter id="log" level="${level:INFO}" auto-startup="#{1 == 1}" phase="1${zeros}"/>',
    'an empty value, as an absent one': '<int:logging-channel-adapter id="log" level="" phase=" "/>',
    'anything for an attribute with no effect': '<bean class="A" primary="perhaps"/>',
    'p: and c: shorthand': '<bean class="A" p:rate="2" p:store-ref="b" c:_0="x"/>',
    'nested <beans>, anywhere': '<beans profile="a"><beans><int:channel id="a"/></beans></beans><int:channel id="b"/>',
    'descriptions, anywhere': `<description>A <b>note</b></description><bean class="A"><property name="a">
      <description/><value xml:space="preserve">1<description/></value><description/></property></bean>`,
    'children in any order':
      '<int:filter input-channel="a"><bean class="A"/><int:poller fixed-delay="1"/><int:transactional/></int:filter>',
    'steps of other namespaces in a chain':
      '<int:chain input-channel="a"><int:gateway request-channel="b"/><int-stream:stdout-channel-adapter/></int:chain>',
    'a bean as the only step of a chain': '<int:chain input-channel="a"><bean class="A"/></int:chain>',
    'an element of any namespace as a value':
      '<bean class="A"><property name="a"><util:map><entry key="k"><task:executor id="c"/></entry></util:map></property></bean>',
    'an old spelling': '<int:poller default="true"><int:interval-trigger interval="5"/></int:poller>',
  };
  for (const [what, body] of Object.entries(SOUND)) {
    it(`take ${what}, as the checker does`, async () => {
      assert.deepEqual(await compareText(body), { refused: false, apart: [], disagreement: undefined });
    });
  }

  const UNSOUND = {
    'a namespace that is not offered': '<int-xmpp:xmpp-connection id="a"/>',
    'a child at the top level': '<int:queue/>',
    'a value at the top level': '<list/>',
    'a child in the wrong namespace': '<int:channel id="a">\n<queue/></int:channel>',
    'a channel as a step': '<int:chain input-channel="a">\n<int:channel id="b"/></int:chain>',
    'a chain with no step': '<int:chain input-channel="a"><int:poller fixed-delay="1"/></int:chain>',
    'an import as a value': '<bean class="A"><property name="a">\n<import resource="b.xml"/></property></bean>',
    'two values in a property': '<bean class="A"><property name="a"><null/>\n<null/></property></bean>',
    autowiring: '<bean class="A" autowire="byName"/>',
    'a refused element': '<bean class="A">\n<lookup-method/></bean>',
    'shorthand on anything but a bean': '<int:channel id="a" p:size="1"/>',
    'text in an element that takes none': '<int:channel id="a">queue</int:channel>',
    'a required attribute that is blank': '<import resource=" "/>',
    'one bad item in a list': '<int-http:inbound-gateway request-channel="a" path="/" supported-methods="GET,FETCH"/>',
  };
  for (const [what, body] of Object.entries(UNSOUND)) {
    it(`refuse ${what}, as the checker does`, async () => {
      assert.deepEqual(await compareText(body), { refused: true, apart: [], disagreement: undefined });
    });
  }

  for (const [parent, open, close] of [
    ['the top level', '', ''],
    ['a property', '<bean class="A"><property name="a">', '</property></bean>'],
    ['a chain', '<int:chain input-channel="a"><int:bridge/>', '</int:chain>'],
    ['an endpoint', '<int:transformer input-channel="a">', '</int:transformer>'],
  ]) {
    it(`agree with the checker on which elements can stand in ${parent}`, async () => {
      const results = [];
      for (const { element, namespace } of listed) {
        const needed = Object.entries(element.attributes).filter(
          ([name, { required }]) => required && name !== '#text',
        );
        const attributes = needed.map(([name]) => ` ${name}="\${value}"`).join('');
        results.push(await compareText(`${open}\n<${element.name} xmlns="${namespace.uri}"${attributes}/>\n${close}`));
      }
      assert.deepEqual(
        results.flatMap(({ disagreement }) => disagreement ?? []),
        [],
      );
      assert.deepEqual(new Set(results.map(({ refused }) => refused)), new Set([true, false]));
    });
  }

  it('leave to the checker what XSD 1.0 cannot express', async () => {
    const body =
      '<int:filter input-channel="a" expression="1 +"/>\n<int:filter input-channel="a" ref="b" expression="true"/>';
    assert.deepEqual(await compareText(body), { refused: false, apart: ['SI2008', 'SI2006'], disagreement: undefined });
  });

  it('name what would do when a choice is bad', () => {
    const [{ message }] = schemaFaults(beans('<bean class="A" scope="session"/>'));
    assert.match(message, /'session' is not a valid value of the union type '.*singleton-or-prototype'/);
  });

  it('offer choices and booleans for completion', () => {
    const offered = (type) => select('common.xsd', `//xs:simpleType[@name="${type}"]//xs:enumeration/@value`);
    assert.deepEqual(offered('true-or-false'), ['true', 'false']);
    assert.deepEqual(offered('singleton-or-prototype'), ['singleton', 'prototype']);
  });

  it('document every element and attribute', () => {
    const bare = '(//xs:element | //xs:attribute)[@name][string-length(xs:annotation/xs:documentation) < 5]/@name';
    const files = readdirSync(schemas).filter((file) => file.endsWith('.xsd'));
    assert.equal(files.length, namespaces.length + 1);
    assert.deepEqual(
      files.flatMap((file) => select(file, bare)),
      [],
    );
  });

  it('mark old spellings', () => {
    const [text] = select('int.xsd', '//xs:element[@name="interval-trigger"]//xs:documentation');
    assert.match(text, / An old spelling of /);
  });

  it('refer to each other only, never to an address', () => {
    const locations = Object.values(filesIn(schemas)).flatMap(
      (text) => text.match(/(?<=schemaLocation=")[^"]*/g) ?? [],
    );
    // Every element of aop is refused, so there is nothing to import from it.
    const imported = readdirSync(schemas).filter((file) => file.endsWith('.xsd') && file !== 'aop.xsd');
    assert.deepEqual(new Set(locations), new Set(imported));
  });

  it('are what the catalog gives for Spring’s addresses and namespaces', () => {
    const mapped = (key) => select('catalog.xml', `/c:catalog/*[@systemId="${key}" or @name="${key}"]/@uri`);
    const keys = [
      'http://www.springframework.org/schema/beans/spring-beans-3.0.xsd',
      'https://www.springframework.org/schema/integration/spring-integration.xsd',
      'https://www.springframework.org/schema/integration/scripting/spring-integration-scripting-5.2.xsd',
      'http://www.springframework.org/schema/integration/http',
    ];
    assert.deepEqual(keys.flatMap(mapped), ['beans.xsd', 'int.xsd', 'int-script.xsd', 'int-http.xsd']);
  });
});

describe('the generated schemas and the checker', () => {
  const folder = path.join(root, 'config-samples');
  // The elements of a plug-in have no schema.
  const samples = readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.xml') && !file.startsWith('plug-in'))
    .map((file) => path.join(folder, file))
    .filter((file) => /<(\w+:)?beans\s/.test(readFileSync(file, 'utf8')));

  for (const file of samples) {
    it(`both accept ${path.relative(folder, file)}`, async () => {
      assert.deepEqual(await compare(file), { refused: false, apart: [], disagreement: undefined });
    });
  }

  it('both refuse each mistake that is put into a sample, at the same element', async () => {
    const results = [];
    for (const file of samples) results.push(...(await compareMutants(file, 2)));
    assert.deepEqual(
      results.flatMap(({ missed }) => missed || []),
      [],
    );
    assert.deepEqual(Object.keys(tally(results.map(({ kind }) => kind))), Object.keys(MUTATIONS).sort());
  });
});
