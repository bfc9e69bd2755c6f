import assert from 'node:assert/strict';
import { tmpdir } from 'node:os';
import { parseProperties } from '../../src/config/properties.ts';
import { mistake, mistakes, start } from '../support/context.js';

const list = (...values) =>
  `<util:list id="values">${values.map((each) => `<value>${each}</value>`).join('')}</util:list>`;
const resolved = async (xml, options) => (await start(xml, options)).bean('values');
const FILE = '<context:property-placeholder location="classpath:app.properties"/>';

describe('placeholders', () => {
  it('prefers -D, then the environment, then files', async () => {
    const values = await resolved(FILE + list('${a}', '${b}', '${db.main-url}', '${d}'), {
      files: { 'app.properties': 'a=file\nb=file\ndb.main-url=file\nd=file' },
      env: { a: 'env', b: 'env', DB_MAIN_URL: 'env' },
      defines: { a: 'define' },
    });
    assert.deepEqual(values, ['define', 'env', 'env', 'file']);
  });

  it('takes defaults, nested keys, nested values and an escape', async () => {
    const values = await resolved(
      list('${no:x:y}', '${no:}', '${no:${nor:deep}}', '${host.${stage}}', '${url}', '\\${kept}', '${no:{a}}'),
      { defines: { stage: 'prod', 'host.prod': 'db1', url: '//${host.prod}/' } },
    );
    assert.deepEqual(values, ['x:y', '', 'deep', 'db1', '//db1/', '${kept}', '{a}']);
  });

  it('predefines the Java system properties', async () => {
    assert.deepEqual(await resolved(list('${java.io.tmpdir}', '${user.dir}')), [tmpdir(), process.cwd()]);
  });

  it('reports each missing value where it is used, with a near name', async () => {
    const found = await mistakes(`${FILE}\n<int:channel id="\${qeue}"/>\n<int:channel id="\${other}"/>`, {
      files: { 'app.properties': 'queue=a' },
    });
    assert.deepEqual(
      found.map(({ code, line, column }) => [code, line, column]),
      [
        ['SI1010', 3, 14],
        ['SI1010', 4, 14],
      ],
    );
    assert.equal(found[0].fix, 'Did you mean "queue"?');
    assert.match(found[1].fix, /-D other=/);
  });

  it('reports a placeholder that refers to itself', async () => {
    assert.match((await mistake(list('${a}'), { defines: { a: '${b}', b: '${a}' } })).message, /a → b → a/);
  });

  it('refuses values that double without end', async () => {
    const defines = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`k${n}`, `\${k${n + 1}}\${k${n + 1}}`]));
    assert.equal((await mistake(list('${k0}'), { defines: { ...defines, k60: 'x' } })).code, 'SI1009');
  });

  it('reports a missing file, unless told to pass over it', async () => {
    assert.equal((await mistake(FILE)).code, 'SI1007');
    const lenient =
      '<context:property-placeholder location="a" ignore-resource-not-found="true" ignore-unresolvable="true"/>';
    assert.deepEqual(await resolved(lenient + list('${left}')), ['${left}']);
  });

  it('lets a later location win, and an element of lower order', async () => {
    const values = await resolved(
      `<context:property-placeholder location="c.properties" order="2"/>
       <context:property-placeholder location="a.properties, b.properties" order="1" trim-values="true"/>
       ${list('${x}', '${y}')}`,
      { files: { 'a.properties': 'x=a', 'b.properties': 'x=b  ', 'c.properties': 'x=c\ny=c' } },
    );
    assert.deepEqual(values, ['b', 'c']);
  });

  it('reads properties-ref, which with local-override wins over the environment', async () => {
    const xml = (override) => `<context:property-placeholder properties-ref="local" local-override="${override}"/>
      <util:properties id="local"><prop key="a">local</prop></util:properties>${list('${a}')}`;
    assert.deepEqual(await resolved(xml(false), { env: { a: 'env' } }), ['env']);
    assert.deepEqual(await resolved(xml(true), { env: { a: 'env' } }), ['local']);
  });

  it('reads the configurer bean of old files', async () => {
    const values = await resolved(
      `<bean class="org.springframework.beans.factory.config.PropertyPlaceholderConfigurer">
         <property name="locations"><list><value>classpath:a.properties</value></list></property>
         <property name="properties"><props><prop key="b">inline</prop></props></property>
       </bean>${list('${a}', '${b}')}`,
      { files: { 'a.properties': 'a=file' } },
    );
    assert.deepEqual(values, ['file', 'inline']);
  });

  it('reads a file as UTF-8, as ISO-8859-1 if it is not that, or as it is told', async () => {
    const read = (bytes, attribute = '') =>
      resolved(`<context:property-placeholder location="a" ${attribute}/>${list('${a}')}`, { files: { a: bytes } });
    assert.deepEqual(await read(Buffer.from('\ufeffa=é')), ['é']);
    assert.deepEqual(await read(Buffer.from('a=é', 'latin1')), ['é']);
    assert.deepEqual(await read(Buffer.from([97, 61, 0x80]), 'file-encoding="windows-1252"'), ['€']);
  });

  it('points into a properties file that has a bad escape', async () => {
    const found = await mistake(FILE, { files: { 'app.properties': 'a=1\ndir=C:\\users' } });
    assert.deepEqual([found.code, found.line, found.file.endsWith('app.properties')], ['SI1008', 2, true]);
  });

  it('keeps a secret value out of a diagnostic', async () => {
    const found = await mistake('<task:scheduler id="s" pool-size="${db.password}"/>', {
      defines: { 'db.password': 'hunter2' },
    });
    assert.equal(found.message, '"******" is not a whole number');
  });
});

describe('properties files', () => {
  it('follows the Java format', () => {
    const text = [
      '# comment',
      ' ! too',
      'a = 1',
      'b:2',
      'c 3',
      'd',
      'e\\ f\\=g = h\\tI\\u00e9\\\\',
      'j = one \\',
      '   two',
    ];
    assert.deepEqual(Object.fromEntries(parseProperties(text.join('\r\n'))), {
      a: '1',
      b: '2',
      c: '3',
      d: '',
      'e f=g': 'h\tIé\\',
      j: 'one two',
    });
  });
});

describe('#{…}', () => {
  it('gives an object when it stands alone, and text when mixed', async () => {
    assert.deepEqual(await resolved(list('#{1 + 2}', 'n=#{1 + 2}', "#{{a: '}'}}", '${no:#{null}}')), [
      3,
      'n=3',
      { a: '}' },
      null,
    ]);
  });

  it('reads beans, which it has built first', async () => {
    const values = await resolved(
      `${list('#{settings.rate}', "#{@settings['rate']}")}<util:map id="settings"><entry key="rate" value="4"/></util:map>`,
    );
    assert.deepEqual(values, ['4', '4']);
  });

  it('reads system properties and the environment', async () => {
    const values = await resolved(
      list(
        "#{systemProperties['a']}",
        "#{systemEnvironment['B']}",
        "#{environment['a']}",
        "#{environment.getProperty('z', 'none')}",
      ),
      { defines: { a: '1' }, env: { B: '2' } },
    );
    assert.deepEqual(values, ['1', '2', '1', 'none']);
  });

  it('gives a number, a flag or a channel to an attribute', async () => {
    const flow = await start(`<int:channel id="out"><int:queue capacity="#{2 * 3}"/></int:channel>
      <int:bridge id="b" input-channel="in" output-channel="#{out}" auto-startup="#{1 > 2}"/>`);
    assert.deepEqual([flow.bean('out').capacity, flow.bean('b').isRunning()], [6, false]);
  });

  it('reports a failure at its attribute', async () => {
    const found = await mistake('<task:scheduler id="s" pool-size="#{1 / 0}"/>');
    assert.deepEqual([found.line, found.column], [2, 24]);
    assert.match(found.message, /by zero/);
  });
});
