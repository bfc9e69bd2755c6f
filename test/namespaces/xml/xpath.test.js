import assert from 'node:assert/strict';
import { XmlDocument } from 'libxml2-wasm';
import { XPathExpression } from '../../../src/namespaces/xml/xpath-expression.ts';
import { parseXml } from '../../../src/protocols/xml/parser.ts';
import { diagnostics, mistake, start } from '../../support/context.js';

const QUEUE = '<int:channel id="out"><int:queue/></int:channel>';

describe('XPath, beside that of libxml2', () => {
  const xml =
    '<?p i?><a k="1"><b k="2">3<c>4</c><!--n--><b j="5" k="2"><c/>x</b></b>6<p:c xmlns:p="u" p:k="7"><div>8</div></p:c><c k="9"> a  b </c></a>';
  const axes = [
    'child',
    'descendant',
    'descendant-or-self',
    'parent',
    'ancestor',
    'ancestor-or-self',
    'self',
    'attribute',
  ];
  axes.push('following', 'following-sibling', 'preceding', 'preceding-sibling');
  const tests = ['*', 'node()', 'text()', 'b', 'c', 'k', 'p:*', 'comment()', 'processing-instruction()'];
  const predicates = ['', '[1]', '[2]', '[last()]', '[@k]', '[position() > 1][1]', '[. = 4 or @k > 1]', '[count(*)]'];
  const steps = axes.flatMap((axis) => tests.flatMap((test) => predicates.map((each) => `${axis}::${test}${each}`)));
  let peer;

  before(() => (peer = XmlDocument.fromString(xml)));
  after(() => peer.dispose());

  it('finds the same nodes, in the same order, for every step from each kind of start', () => {
    const document = parseXml(xml);
    for (const path of ['//b', '//c', '//text()', '/a/'].flatMap((from) => steps.map((step) => `${from}/${step}`))) {
      const mine = new XPathExpression(path, () => 'u').evaluateAsNodeList(document).map((node) => node.textContent);
      assert.deepEqual(
        mine,
        peer.find(path, { p: 'u' }).map((node) => node.content),
        path,
      );
    }
  });

  it('gives the same values', () => {
    const document = parseXml(xml);
    const values = ['//c', '//@k', '//none', '2', "'2'", "''", 'true()', '(0 div 0)', '-1.5'];
    const operators = ['=', '!=', '<', '>=', '+', '*', 'mod', 'and', 'or'];
    const functions = ['boolean', 'number', 'string-length', 'normalize-space', 'round', 'floor', 'not'];
    for (const source of [
      ...values.flatMap((a) => values.flatMap((b) => operators.map((operator) => `${a} ${operator} ${b}`))),
      ...values.flatMap((a) => values.flatMap((b) => [`substring('abc', ${a}, ${b})`, `substring-after(${a}, ${b})`])),
      ...values.flatMap((value) => functions.map((name) => `${name}(${value})`)),
      ...[
        '//div div //div',
        'count(/*/*)*2',
        'name(//@p:k)',
        'count(//p:c/namespace::*)',
        "string-length('😀')",
        '1--1',
      ],
    ]) {
      const mine = new XPathExpression(source, () => 'u').evaluateAsString(document);
      assert.equal(mine, peer.eval(`string(${source})`, { p: 'u' }), source);
    }
  });
});

describe('the XPath elements', () => {
  for (const [attributes, message] of [
    ['expression="/a[1"', 'bad XPath: expected "]", but found the end'],
    ['expression="upper-case(/a)"', 'bad XPath: XPath 1.0 has no function upper-case()'],
    ['expression="count()"', 'bad XPath: count() does not take 0 arguments'],
    ['expression="/o:a" ns-prefix="p" ns-uri="u"', 'bad XPath: the prefix "o" has no namespace'],
    ['expression="/a" ns-prefix="p"', '"ns-prefix" and "ns-uri" go together'],
  ]) {
    it(`say before any run: ${message}`, async () => {
      const found = await diagnostics(`<int-xml:xpath-expression id="e" ${attributes}/>`);
      assert.deepEqual(
        found.map((each) => each.message),
        [message],
      );
    });
  }

  it('refuse a prefix that the map lacks', async () => {
    const xml = '<util:map id="m"/><int-xml:xpath-expression id="e" expression="/o:a" namespace-map="m"/>';
    assert.equal((await mistake(xml)).message, 'bad XPath: the prefix "o" has no namespace');
  });

  it('call a converter once for a message, and a node mapper', async () => {
    const files = {
      'wrap.js': 'export default { calls: 0, async convertToNode(n) { this.calls++; return `<a n="${n}">out</a>`; } };',
      'mapper.js': 'export const mapNode = (node) => ({ n: node.getAttribute("n") });',
    };
    const flow = await start(
      `<int:chain input-channel="in">
         <int-xml:xpath-header-enricher converter="wrap">
           <int-xml:header name="n" xpath-expression="/a/@n"/><int-xml:header name="root" xpath-expression="name(/*)"/>
         </int-xml:xpath-header-enricher>
         <int-xml:xpath-transformer converter="wrap" xpath-expression="/a" node-mapper="mapper"/>
         <int-xml:xpath-router converter="wrap"><int-xml:xpath-expression expression="/a"/></int-xml:xpath-router>
       </int:chain>${QUEUE}`,
      { files },
    );
    await flow.send('in', 7);
    const [{ payload, headers }] = flow.messages('out');
    assert.deepEqual([payload, headers.n, headers.root, (await flow.bean('wrap')).calls], [{ n: '7' }, '7', 'a', 3]);
  });

  it('put advice around the routing', async () => {
    const files = { 'twice.js': 'export const advise = (next) => (message) => (next(message), next(message));' };
    const flow = await start(
      `<int-xml:xpath-router input-channel="in">
         <int-xml:xpath-expression expression="/a"/>
         <int-xml:request-handler-advice-chain><ref bean="twice"/></int-xml:request-handler-advice-chain>
       </int-xml:xpath-router>${QUEUE}`,
      { files },
    );
    await flow.send('in', '<a>out</a>');
    assert.deepEqual(flow.payloads('out'), ['<a>out</a>', '<a>out</a>']);
  });

  it('still take the selector of 2.0', async () => {
    const flow = await start(`
      <int-xml:xpath-selector id="is" evaluation-result-type="string" string-test-value="1">
        <int-xml:xpath-expression expression="/a"/>
      </int-xml:xpath-selector>
      <int:filter input-channel="in" output-channel="out" ref="is"/>${QUEUE}`);
    for (const text of ['<a>1</a>', '<a>2</a>']) await flow.send('in', text);
    assert.deepEqual(flow.payloads('out'), ['<a>1</a>']);
  });

  it('give #xpath to a context with no XML element', async () => {
    const flow = await start(`<int:transformer input-channel="in" expression="#xpath(payload, '/a/@n')"/>`);
    assert.equal((await flow.request('in', '<a n="1"/>')).payload, '1');
  });
});
