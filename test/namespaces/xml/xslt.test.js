import assert from 'node:assert/strict';
import { diagnostics, start } from '../../support/context.js';

const sheet = (body) =>
  `<x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform">${body}</x:stylesheet>`;
const rooted = (body, rest = '') => sheet(`<x:output method="text"/>${rest}<x:template match="/">${body}</x:template>`);
const transformer = (attributes = '', children = '') =>
  `<int-xml:xslt-transformer input-channel="in" xsl-resource="xsl/main.xsl" ${attributes}>${children}</int-xml:xslt-transformer>`;

async function apply(stylesheet, xml = '<a/>', { attributes, children, files } = {}) {
  const flow = await start(transformer(attributes, children), { files: { 'xsl/main.xsl': stylesheet, ...files } });
  return { text: String((await flow.request('in', xml)).payload), warnings: flow.logged('warn') };
}

describe('xslt-transformer', () => {
  for (const [stylesheet, message] of [
    [rooted('<x:value-of select="$none"/>'), /main.xsl, at <x:value-of select="\$none">: there is no variable \$none$/],
    [rooted('<x:for-each-group select="*"/>'), /XSLT 1.0 has no such instruction here$/],
    [rooted('<x:value-of select="*" separator=","/>'), /XSLT 1.0 has no "separator" here$/],
    [rooted(`<x:value-of select="key('none', 1)"/>`), /there is no key named "none"$/],
    [
      rooted('<x:value-of xmlns:j="java:java.lang.System" select="j:exit(1)"/>'),
      /extension function .*exit is not available/,
    ],
    [rooted('<o a="{"/>'), /"\{" has no partner/],
    [sheet('<x:template match="ancestor::a"/>'), /a pattern cannot use the ancestor axis$/],
    [sheet('<x:include href="main.xsl"/>'), /main.xsl includes itself$/],
    [sheet('<x:include href="none.xsl"/>'), /none.xsl: there is no such file$/],
    [sheet('<x:import href="http://127.0.0.1/a.xsl"/>'), /reads only local files/],
    [`<!DOCTYPE x>${sheet('')}`, /has a DOCTYPE/],
    ['<a/>', /this is not a stylesheet$/],
  ]) {
    it(`is refused by validate: ${message.source}`, async () => {
      const found = await diagnostics(transformer(), { files: { 'xsl/main.xsl': stylesheet } });
      const errors = found.filter(({ severity }) => severity === 'error');
      assert.deepEqual(
        errors.map(({ code, line }) => [code, line]),
        [['SI1011', 2]],
      );
      assert.match(errors[0].message, message);
    });
  }

  for (const [name, stylesheet, message, options] of [
    ['an attribute after content', rooted('<o>a<x:attribute name="b"/></o>'), /has to come inside an element, before/],
    [
      'two roots in a DOM',
      sheet('<x:template match="/"><a/><b/></x:template>'),
      /not one element/,
      { attributes: 'result-type="DOMResult"' },
    ],
    ['endless recursion', rooted('<x:apply-templates select="."/>'), /too deeply, or for ever/],
    [
      'a variable that is defined by itself',
      rooted('<x:value-of select="$a"/>', '<x:variable name="a" select="$a"/>'),
      /\$a is defined by itself/,
    ],
    ['a computed name that is none', rooted('<x:element name="{1}"/>'), /"1" cannot be a name/],
  ]) {
    it(`fails the message for ${name}`, () => assert.rejects(apply(stylesheet, '<a/>', options), message));
  }

  it('lets a message name a document only in the folder of the stylesheet', async () => {
    const files = { 'xsl/near.xml': '<a>near</a>', 'far.xml': '<a>far</a>' };
    const stylesheet = rooted(`<x:value-of select="concat(document(a), document('../far.xml'))"/>`);
    assert.equal((await apply(stylesheet, '<a>near.xml</a>', { files })).text, 'nearfar');
    await assert.rejects(apply(stylesheet, '<a>../far.xml</a>', { files }), /does not stay inside its directory/);
  });

  it('follows the standard for large products, and for a key with two definitions', async () => {
    const keys = '<x:key name="k" match="i" use="@g"/><x:key name="k" match="i" use="."/>';
    const body = `<x:value-of select="1000000 * 1000000"/>,<x:value-of select="count(key('k', //i[1]/@g))"/>`;
    assert.equal(
      (await apply(rooted(body, keys), '<a><i g="1">1</i><i g="2">1</i><i g="3"/></a>')).text,
      '1000000000000,2',
    );
  });

  it('indents without changing text, and writes HTML plainly', async () => {
    const copy = (output) => sheet(`<x:output ${output}/><x:template match="/"><x:copy-of select="."/></x:template>`);
    const indented = await apply(copy('indent="yes" omit-xml-declaration="yes"'), '<a>\n <b>x<c/>y</b>\n</a>');
    assert.equal(indented.text, '<a>\n    <b>x<c/>y</b>\n</a>\n');
    assert.equal((await apply(copy(''), '<html><p>é<br/></p></html>')).text, '<html><p>é<br></p></html>');
  });

  it('says where text is malformed', () => assert.rejects(apply(sheet(''), '<a>'), /malformed XML at line 1/));

  it('takes a fallback, and skips an extension that it is asked about', async () => {
    const body = `<x:evaluate a="1"><x:fallback>old</x:fallback></x:evaluate>
      <x:if xmlns:e="urn:e" test="function-available('e:f')"><x:value-of select="e:f()"/></x:if>`;
    assert.equal((await apply(rooted(body))).text, 'old');
  });

  it('logs messages of the stylesheet, and a parameter that it leaves out', async () => {
    const stylesheet = rooted(
      '<x:message>hello</x:message><x:value-of select="$p"/>',
      '<x:param name="p" select="1"/>',
    );
    const { text, warnings } = await apply(stylesheet, '<a/>', {
      children: '<int-xml:xslt-param name="p" expression="headers[\'p\']"/>',
    });
    assert.equal(text, '1');
    assert.match(warnings.join('\n'), /left out the parameter "p": its value is null\n.*: hello$/);
  });

  it('takes its stylesheet, its source and its result from beans', async () => {
    const files = {
      'source.js': 'export const createSource = ({ n }) => `<a>${n}</a>`;',
      'result.js': 'export const transformResult = (result) => result.node.documentElement.textContent;',
      'sheets.js': `export const main = () => ${JSON.stringify(sheet('<x:template match="a"><b><x:value-of select=". * 2"/></b></x:template>'))};`,
    };
    const flow = await start(
      `<bean id="sheet" factory-bean="sheets" factory-method="main"/>
       <int-xml:xslt-transformer input-channel="in" xsl-templates="sheet" source-factory="source" result-transformer="result"/>`,
      { files },
    );
    assert.equal((await flow.request('in', { n: 21 })).payload, '42');
  });
});
