import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { XmlDocument } from 'libxml2-wasm';
import { siRun } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const SMALL = `<int:filter id="big" input-channel="in" expression='payload &gt; 9 and "&lt;b&gt;&amp;" != null' output-channel="q" discard-channel="nullChannel"/>
<int:channel id="q"><int:queue capacity="5"/></int:channel>`;

function graph(xml, args, files) {
  const cwd = folderWith({ 'c.xml': beans(xml), ...files });
  return siRun(['graph', 'c.xml', ...args], { cwd }).then((result) => ({ ...result, cwd }));
}

/** Each edge as `from -role:label-> to`, by name or else by tag. */
async function edgesOf(xml, files) {
  const { nodes, edges } = JSON.parse((await graph(xml, ['--format', 'json'], files)).stdout);
  const names = Object.fromEntries(nodes.map(({ id, name, element }) => [id, name ?? element]));
  return edges
    .map(({ from, to, role, label }) => `${names[from]} -${role}${label ? `:${label}` : ''}-> ${names[to]}`)
    .sort();
}

/** The boxes of a drawing, in the coordinates of the page. */
function boxesOf(svg) {
  const document = XmlDocument.fromString(svg);
  const corner = (node) =>
    node
      .attr('transform')
      .value.match(/[-\d.]+/g)
      .map(Number);
  const boxes = document.find('//*[local-name()="g"][@id]').map((node) => {
    const [[x, y], [left, top]] = [corner(node), corner(node.parent)];
    const [width, height] = ['width', 'height'].map((name) =>
      Number(node.get('*[local-name()="rect"]').attr(name).value),
    );
    return {
      x: x + left,
      y: y + top,
      width,
      height,
      texts: node.find('*[local-name()="text"]').map(({ content }) => content),
    };
  });
  document.dispose();
  return boxes;
}

describe('si-run graph', () => {
  it('gives nodes and edges as JSON', async () => {
    const { status, stdout, stderr } = await graph(SMALL, ['--format', 'json']);
    const place = (line) => ({ file: 'c.xml', line });
    assert.deepEqual([status, stderr], [0, '']);
    assert.deepEqual(JSON.parse(stdout), {
      nodes: [
        { id: 'n1', kind: 'channel', pattern: 'null channel', name: 'nullChannel' },
        { id: 'n2', kind: 'channel', pattern: 'channel', name: 'in', ...place(2) },
        {
          id: 'n3',
          kind: 'endpoint',
          pattern: 'filter',
          name: 'big',
          element: 'int:filter',
          detail: 'payload > 9 and "<b>&" != null',
          ...place(2),
        },
        {
          id: 'n4',
          kind: 'channel',
          pattern: 'queue',
          name: 'q',
          element: 'int:channel',
          detail: 'holds 5',
          ...place(3),
        },
      ],
      edges: [
        { from: 'n2', to: 'n3', role: 'input' },
        { from: 'n3', to: 'n4', role: 'output' },
        { from: 'n3', to: 'n1', role: 'discard', label: 'discard' },
      ],
    });
  });

  it('gives Mermaid, with its text escaped', async () => {
    assert.deepEqual((await graph(SMALL, ['--format', 'mermaid'])).stdout.split('\n'), [
      'flowchart TD',
      '  n1(["nullChannel"])',
      '  n2(["in"])',
      '  n3["big<br/>filter<br/>payload #62; 9 and #34;#60;b#62;#38;#34; != null"]',
      '  n4[("q<br/>holds 5")]',
      '  n2 --> n3',
      '  n3 --> n4',
      '  n3 -.->|"discard"| n1',
      '',
    ]);
  });

  it('writes DOT to a file of that name, with its text escaped', async () => {
    const { stdout, cwd } = await graph(SMALL, ['-o', 'flow.dot']);
    assert.equal(stdout, '');
    assert.deepEqual(readFileSync(path.join(cwd, 'flow.dot'), 'utf8').split('\n').slice(5), [
      String.raw`  n3 [shape=box, label="big\nfilter\npayload > 9 and \"<b>&amp;\" != null"];`,
      String.raw`  n4 [shape=cylinder, label="q\nholds 5"];`,
      '  n2 -> n3;',
      '  n3 -> n4;',
      '  n3 -> n1 [label="discard", style=dashed];',
      '}',
      '',
    ]);
  });

  it('gives well-formed SVG by default, in which messages go downwards', async () => {
    const boxes = boxesOf((await graph(SMALL, [])).stdout).sort((a, b) => a.y - b.y);
    assert.deepEqual(
      boxes.slice(0, 2).map(({ texts }) => texts),
      [['in'], ['big', 'filter', 'payload > 9 and "<b>&" != null']],
    );
  });

  it('sets 100 nodes on a compact page, with no two on top of each other', async () => {
    const flow = (_, n) => `<int:router input-channel="in${n}" expression="payload ? 'a${n}' : 'b${n}'"/>
      <int:logging-channel-adapter id="a${n}"/><int:bridge input-channel="b${n}" output-channel="c${n}"/>
      <int:bridge input-channel="c${n}" output-channel="d${n}"/><int:logging-channel-adapter id="d${n}"/>`;
    const boxes = boxesOf((await graph(Array.from({ length: 10 }, flow).join('\n'), [])).stdout);
    const overlap = (a, b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    assert.equal(boxes.length, 100);
    assert.equal(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b))).length, 0);
    assert.ok(boxes.every(({ x, y }) => x > 0 && y > 0 && x < 2500 && y < 2500));
  });

  it('follows gateways, taps, mappings, error channels and the beans that hold a channel', async () => {
    const xml = `<int:gateway id="g" default-request-channel="in" default-reply-channel="back" error-channel="oops"/>
      <int:channel id="back"/><int:channel id="oops"/><int:channel id="seen"/>
      <int:channel id="in"><int:interceptors><int:wire-tap channel="seen"/></int:interceptors></int:channel>
      <int:chain id="steps" input-channel="in"><int:service-activator ref="holder"/>
        <int:router expression="payload" default-output-channel="oops">
          <int:mapping value="1" channel="back"/><int:mapping value="2" channel="back"/></int:router></int:chain>
      <bean id="holder" class="a.NotPorted" p:out-ref="seen" p:other-ref="plain"/><bean id="plain" class="a.Plain"/>
      <int:wire-tap id="audit" pattern="ba*" channel="seen"/>`;
    assert.deepEqual(await edgesOf(xml), [
      'audit -tap:tap-> seen',
      'back -reply:reply-> g',
      'back -tap-> audit',
      'g -error:error-> oops',
      'g -request-> in',
      'holder -uses-> seen',
      'in -input-> steps',
      'in -tap:tap-> seen',
      'steps -route:1, 2-> back',
      'steps -route:default-> oops',
      'steps -uses-> holder',
    ]);
  });

  it('finds the channels that a router’s handler names, without running it', async () => {
    const files = { 'pick.ts': `process.exit(3); export default (n: number) => (n > 1 ? 'many' : 'one');` };
    const xml = '<int:router id="r" input-channel="in" ref="pick"/><int:channel id="one"/><int:channel id="many"/>';
    assert.deepEqual(await edgesOf(xml, files), ['in -input-> r', 'r -inferred-> many', 'r -inferred-> one']);
  });

  it('draws elements of a namespace that is not offered, and says that there are errors', async () => {
    const xml = `<int-gemfire:inbound-channel-adapter id="a"/><int-gemfire:outbound-gateway request-channel="a" reply-channel="b"/>`;
    const { status, stderr } = await graph(xml, []);
    assert.deepEqual(
      [status, stderr],
      [0, 'The context has errors, so parts may be missing; "si-run validate" lists them.\n'],
    );
    assert.deepEqual(await edgesOf(xml), [
      'a -input-> int-gemfire:outbound-gateway',
      'int-gemfire:inbound-channel-adapter -output-> a',
      'int-gemfire:outbound-gateway -output-> b',
    ]);
  });

  it('shows placeholders, not their values', async () => {
    const xml = '<int-http:outbound-channel-adapter id="out" url="http://localhost/${key}"/>';
    const { stdout } = await graph(xml, ['--format', 'json', '-D', 'key=hush']);
    assert.equal(JSON.parse(stdout).nodes.at(-1).detail, 'http://localhost/${key}');
  });

  it('fails with the diagnostic if a file cannot be read', async () => {
    const { status, stdout, stderr } = await graph('<import resource="gone.xml"/>', []);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /^c\.xml:2:9: error SI1007/);
  });

  it('does not write over a context file, and says when it cannot write', async () => {
    assert.equal((await graph(SMALL, ['-o', 'c.xml'])).status, 2);
    const { status, stderr } = await graph(SMALL, ['-o', 'gone/flow.svg']);
    assert.equal(status, 1);
    assert.match(stderr, /^Cannot write gone\/flow\.svg: ENOENT/);
  });
});
