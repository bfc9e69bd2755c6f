import assert from 'node:assert/strict';
import path from 'node:path';
import iconv from 'iconv-lite';
import { diagnostics, mistake, start, startFiles } from '../support/context.js';
import { beans, folderWith } from '../support/files.js';

const SPRING = 'http://www.springframework.org/schema';
const text = (id, value) => `<bean id="${id}" class="java.lang.String"><constructor-arg value="${value}"/></bean>`;
const declared = (encoding, value) => `<?xml version="1.0" encoding="${encoding}"?>\n${beans(text('word', value))}`;

describe('reading a context file', () => {
  it('knows a namespace by its URI, whatever the prefix or the default', async () => {
    const flow = await start(`<b:beans xmlns:b="${SPRING}/beans" xmlns="${SPRING}/integration"
      xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:x file:/no/such.xsd">
      <transformer input-channel="a" output-channel="b" expression="payload + 1"/>
      <b:transformer xmlns:b="${SPRING}/integration" input-channel="b" expression="payload * 2"/>
    </b:beans>`);
    assert.equal((await flow.request('a', 1)).payload, 4);
  });

  for (const [name, bytes] of Object.entries({
    'ISO-8859-1': iconv.encode(declared('ISO-8859-1', 'crème'), 'latin1'),
    'UTF-8 with a byte-order mark': Buffer.from(`\ufeff${declared('UTF-8', 'crème')}`),
    'UTF-16 with a byte-order mark': iconv.encode(declared('UTF-16', 'crème'), 'utf-16le', { addBOM: true }),
    'UTF-16 without one': iconv.encode(declared('UTF-16BE', 'crème'), 'utf-16be'),
    'numeric entities': Buffer.from(declared('US-ASCII', 'cr&#232;m&#x65;')),
    CRLF: Buffer.from(declared('UTF-8', 'crème').replaceAll('\n', '\r\n')),
  })) {
    it(`reads ${name}`, async () => assert.equal((await start(bytes)).bean('word'), 'crème'));
  }

  it('reads windows-1252, which has the euro sign where Latin-1 has none', async () => {
    assert.equal((await start(iconv.encode(declared('windows-1252', '€5'), 'cp1252'))).bean('word'), '€5');
  });

  it('points at bytes that the declared encoding lacks', async () => {
    const { code, line, column } = await mistake(iconv.encode(declared('UTF-8', 'crème'), 'latin1'));
    assert.deepEqual([code, line, column], ['SI1002', 3, 68]);
  });

  it('turns a line break in an attribute into a space, but keeps one written as an entity', async () => {
    assert.equal((await start(text('word', 'a\nb&#10;c &amp;lt;'))).bean('word'), 'a b\nc &lt;');
  });

  it('joins text and CDATA, and passes over comments and processing instructions', async () => {
    const flow = await start(`<?editor it's here?>
      <util:list id="l"><value>a&amp;<!-- don't --><![CDATA[<b>&amp;]]>c</value></util:list>`);
    assert.deepEqual(flow.bean('l'), ['a&<b>&amp;c']);
  });

  for (const [name, [body, line, fix]] of Object.entries({
    'an unclosed element': ['<bean id="a" class="A">', 3, /Close each element/],
    'a raw ampersand': ['<int:filter expression="a && b"/>', 2, /&amp;/],
    'a raw less-than sign': ['<int:filter expression="a < b"/>', 2, /&lt;/],
    'a repeated attribute': ['<bean id="a" id="b"/>', 2, /Remove one/],
    'an unquoted value': ['<bean id=a/>', 2, /Correct the XML/],
    'two hyphens in a comment': ['<!-- a -- b -->', 2, /comment/],
  })) {
    it(`refuses ${name}, at its line`, async () => {
      const found = await mistake(body);
      assert.deepEqual([found.code, found.line], ['SI1003', line]);
      assert.match(found.fix, fix);
    });
  }

  it('refuses a prefix that is not declared', async () => {
    const found = await mistake(`<beans xmlns="${SPRING}/beans">\n<int:channel id="a"/></beans>`);
    assert.deepEqual([found.code, found.line], ['SI1003', 2]);
    assert.match(found.fix, /xmlns:prefix/);
  });

  it('takes a namespace whose name is not a valid URI, as Java does', async () => {
    assert.equal((await start(beans(text('word', 'a'), 'xmlns:x="urn:a b"'))).bean('word'), 'a');
  });

  it('refuses an empty file', async () => assert.equal((await mistake(Buffer.alloc(0))).code, 'SI1003'));

  it('refuses a DOCTYPE', async () => {
    const found = await mistake(`<?xml version="1.0"?>\n<!DOCTYPE beans [<!ENTITY a "b">]>\n${beans('')}`);
    assert.deepEqual([found.code, found.line, found.column], ['SI1004', 2, 1]);
  });

  it('refuses a file that is not a context', async () => {
    assert.equal((await mistake('<?xml version="1.0"?><project/>')).code, 'SI1005');
  });

  it('refuses nesting past the limit', async () => {
    const found = await mistake(`<util:list>${'<list>'.repeat(220)}${'</list>'.repeat(220)}</util:list>`);
    assert.equal(found.code, 'SI1009');
  });
});

describe('imports', () => {
  it('finds files beside the importer, on the classpath, by file: and by wildcard', async () => {
    const other = folderWith({ 'lib/c.xml': beans(text('c', 'C')), 'with space/d.xml': beans(text('d', 'D')) });
    const flow = await start(
      `<import resource="parts/a.xml"/><import resource="classpath:/lib/c.xml"/>
       <import resource="file:\${other}/with%20space/d.xml"/><import resource="classpath*:many/**/*-x.xml"/>`,
      {
        classpath: [other],
        defines: { other },
        files: {
          'parts/a.xml': beans(`<import resource="b.xml"/>${text('a', 'A')}`),
          'parts/b.xml': beans(text('b', 'B')),
          'many/e-x.xml': beans(text('e', 'E')),
          'many/deep/f-x.xml': beans(text('f', 'F')),
          'many/skipped.xml': 'not XML',
        },
      },
    );
    assert.deepEqual([...'abcdef'].map(flow.bean), [...'ABCDEF']);
  });

  it('reports a missing file, and not the names that it would have declared', async () => {
    const found = await mistake('<import resource="gone.xml"/>\n<int:bridge input-channel="a" output-channel="b"/>');
    assert.deepEqual([found.code, found.line, found.column], ['SI1007', 2, 9]);
    assert.match(found.fix, /Tried .*gone\.xml/);
  });

  it('reports a circle', async () => {
    const found = await mistake('<import resource="a.xml"/>', {
      files: { 'a.xml': beans('<import resource="context.xml"/>') },
    });
    assert.deepEqual([found.code, path.basename(found.file)], ['SI1006', 'a.xml']);
  });

  it('fetches nothing', async () => {
    assert.match((await mistake('<import resource="http://127.0.0.1:1/a.xml"/>')).message, /not a local file/);
  });

  it('warns of a file that is imported twice', async () => {
    const found = await diagnostics('<import resource="a.xml"/>\n<import resource="a.xml"/>', {
      files: { 'a.xml': beans(text('a', 'A')) },
    });
    assert.deepEqual(
      found.map(({ code, line }) => [code, line]),
      [['SI5003', 3]],
    );
  });

  it('lets a later file replace a bean of an earlier one, with a warning', async () => {
    const folder = folderWith({ 'a.xml': beans(text('word', 'first')), 'b.xml': beans(text('word', 'second')) });
    const flow = await startFiles([path.join(folder, 'a.xml'), path.join(folder, 'b.xml')]);
    assert.equal(flow.bean('word'), 'second');
    assert.deepEqual(
      flow.context.warnings.map(({ code }) => code),
      ['SI5002'],
    );
  });
});

describe('profiles', () => {
  const xml = `<util:list id="none"/>
    <beans profile="default">${text('a', 'default')}</beans>
    <beans profile="dev, test">${text('a', 'dev or test')}<beans profile="eu">${text('b', 'nested')}</beans></beans>
    <beans profile="prod"><beans profile="!eu">${text('a', 'prod outside the EU')}</beans></beans>`;

  it('uses "default" when none is active', async () => assert.equal((await start(xml)).bean('a'), 'default'));

  it('takes a list, and nests', async () => {
    const flow = await start(xml, { profiles: ['test', 'eu'] });
    assert.deepEqual([flow.bean('a'), flow.bean('b')], ['dev or test', 'nested']);
  });

  it('takes a negation, and reads spring.profiles.active', async () => {
    assert.equal((await start(xml, { env: { SPRING_PROFILES_ACTIVE: 'prod' } })).bean('a'), 'prod outside the EU');
  });

  it('warns that an expression is only a list of names', async () => {
    const [{ code, message }] = await diagnostics('<beans profile="a &amp; b"/>');
    assert.deepEqual([code, message], ['SI5006', 'this is read as any one of the profiles "a", "&", "b"']);
  });
});
