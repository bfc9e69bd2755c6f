import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import path from 'node:path';
import { launch } from '../support/cli.js';
import { beans, folderWith } from '../support/files.js';

const OUTCOME = /"msg":"(Reloaded|Not reloaded)/g;
const outcomes = (text) => Array.from(text.matchAll(OUTCOME), ([, word]) => word);

async function serve(folder, flags = ['--watch'], file = 'context.xml') {
  const running = launch([file, '--port', '0', '--host', '127.0.0.1', ...flags], { cwd: folder });
  const [, port] = await running.waitFor(/"port":(\d+)/);
  await running.waitFor(flags.includes('--watch') ? /Watching for changes/ : /"msg":"Started"/);
  const agent = new Agent({ keepAlive: true });
  const sockets = new Set();
  const post = (route, body = 'x') =>
    new Promise((resolve, reject) => {
      const headers = { 'content-type': 'text/plain' };
      const sent = request({ host: '127.0.0.1', port, path: route, method: 'POST', headers, agent }, (response) =>
        response.toArray().then((chunks) => resolve(`${response.statusCode} ${chunks.join('')}`), reject),
      );
      sent.on('error', reject).on('socket', (socket) => sockets.add(socket));
      sent.end(body);
    });
  /** Makes a change, and waits for the next reload with that outcome. */
  const after = (change, outcome = 'Reloaded') => {
    const before = outcomes(running.output.stderr).length;
    change();
    return running.waitFor((text) => outcomes(text).slice(before).includes(outcome));
  };
  const replace = (name, content) => {
    folderWith({ [`${name}.new`]: content }, folder);
    renameSync(path.join(folder, `${name}.new`), path.join(folder, name));
  };
  return {
    ...running,
    post,
    sockets,
    after,
    replace,
    save: (name, text, outcome) => after(() => replace(name, text), outcome),
  };
}

const GATEWAY =
  '<int:channel id="in"/><int-http:inbound-gateway path="/" request-channel="in" request-payload-type="java.lang.String"/>';
const saying = (text, more = '') =>
  beans(`${GATEWAY}${more}<int:transformer input-channel="in" expression="'${text}'"/>`);
const CALLING = beans(`${GATEWAY}<int:transformer input-channel="in" ref="greeter"/>`);
const greeter = (text) => `export default (): string => '${text}';`;

describe('si-run --watch', function () {
  this.timeout(120_000);

  it('follows saves in place and by rename, prints the mistakes of a bad one, and says what changed', async () => {
    const folder = folderWith({ 'context.xml': saying('one') });
    const file = path.join(folder, 'context.xml');
    const running = await serve(folder);
    await running.after(() => writeFileSync(file, saying('two')));
    assert.equal(await running.post('/'), '200 two');
    await running.save(
      'context.xml',
      saying('three', '\n<int:bridge input-channel="a" output-channel="b"/>'),
      'Not reloaded',
    );
    assert.match(running.output.stderr, /^context\.xml:3:\d+: error SI2004: no channel named "b"/m);
    assert.equal(await running.post('/'), '200 two');
    await running.after(() => {
      renameSync(file, `${file}~`);
      writeFileSync(file, saying('four'));
    });
    assert.equal(await running.post('/'), '200 four');
    const { status, logs } = await running.stop();
    assert.deepEqual([status, logs.findLast(({ msg }) => msg === 'Reloaded').changed], [0, ['context.xml']]);
  });

  it('follows properties, scripts, and files that a wildcard import gains or loses', async () => {
    const part = (name) =>
      beans(`<int:transformer input-channel="${name}" expression="'${name}'"/>
      <int-http:inbound-gateway path="/${name}" request-channel="${name}"/>`);
    const folder = folderWith({
      'context.xml': beans(`${GATEWAY}<import resource="parts/**/*.xml"/>
        <context:property-placeholder location="app.properties"/>
        <int:chain input-channel="in"><int:transformer expression="'\${word}'"/>
          <int:transformer><int-script:script location="end.js"/></int:transformer></int:chain>`).replace(
        '/script"',
        '/scripting"',
      ),
      'app.properties': 'word=one',
      'end.js': 'payload + "."',
    });
    const running = await serve(folder);
    await running.save('app.properties', 'word=two');
    await running.save('end.js', 'payload + "!"');
    assert.equal(await running.post('/'), '200 two!');
    await running.save('app.properties', '', 'Not reloaded');
    await running.save('app.properties', 'word=two');
    await running.save('parts/deep/a.xml', part('a'));
    await running.save('parts/deep/b.xml', part('b'));
    await running.after(() => rmSync(path.join(folder, 'parts/deep/a.xml')));
    assert.deepEqual([(await running.post('/a')).slice(0, 3), await running.post('/b')], ['404', '200 b']);
  });

  it('follows what a handler imports, a module that appears, and one that shadows another', async () => {
    const folder = folderWith({ 'context.xml': saying('none') });
    const running = await serve(folder);
    const heard = [];
    const save = async (...edit) => (await running.save(...edit), heard.push((await running.post('/')).slice(4)));
    await save('context.xml', CALLING, 'Not reloaded');
    await save('handlers/greeter.ts', 'export { default } from "../lib/words";', 'Not reloaded');
    await save('lib/words.js', 'export default () => "js";');
    await save('lib/words.js', 'export default () => "edited";');
    await save('lib/words.ts', greeter('ts'));
    await save('greeter.ts', greeter('nearer'));
    await running.after(() => rmSync(path.join(folder, 'greeter.ts')));
    assert.deepEqual([heard, await running.post('/')], [['none', 'none', 'js', 'edited', 'ts', 'nearer'], '200 ts']);
  });

  it('follows the symlink swap of a ConfigMap', async () => {
    const folder = folderWith();
    const publish = (name, files) => {
      folderWith(files, path.join(folder, name));
      symlinkSync(name, path.join(folder, '..data_tmp'));
      renameSync(path.join(folder, '..data_tmp'), path.join(folder, '..data'));
    };
    publish('..1', { 'context.xml': CALLING, 'greeter.ts': greeter('one') });
    for (const name of ['context.xml', 'greeter.ts']) symlinkSync(`..data/${name}`, path.join(folder, name));
    const running = await serve(folder);
    await running.after(() => publish('..2', { 'context.xml': CALLING, 'greeter.ts': greeter('two') }));
    assert.equal(await running.post('/'), '200 two');
    rmSync(path.join(folder, '..1'), { recursive: true });
    await running.after(() => publish('..3', { 'context.xml': saying('three'), 'greeter.ts': '' }));
    assert.equal(await running.post('/'), '200 three');
  });

  it('goes on watching a folder that was removed and made again', async () => {
    const folder = folderWith({ 'conf/context.xml': saying('one') });
    const running = await serve(folder, ['--watch'], 'conf/context.xml');
    await running.after(() => rmSync(path.join(folder, 'conf'), { recursive: true }), 'Not reloaded');
    mkdirSync(path.join(folder, 'conf'));
    await running.save('conf/context.xml', saying('two'));
    await running.save('conf/context.xml', saying('three'));
    assert.equal(await running.post('/'), '200 three');
  });

  it('ignores the files that a flow writes beside the context', async () => {
    const writer = `<int-http:inbound-channel-adapter path="/write" channel="files" request-payload-type="java.lang.String"/>
      <int-file:outbound-channel-adapter id="files" directory="classpath:." filename-generator-expression="payload"/>`;
    const folder = folderWith({ 'context.xml': saying('one', writer) });
    const running = await serve(folder);
    for (const name of ['out.xml', 'out.ts', 'out.properties'])
      assert.equal(await running.post('/write', name), '200 ');
    await running.save('context.xml', saying('two', writer));
    const { logs } = await running.stop();
    assert.deepEqual(
      logs.filter(({ changed }) => changed).map(({ changed }) => changed),
      [['context.xml']],
    );
  });

  it('tries a refused edit again when the file is saved unchanged', async () => {
    const queue = `<int:channel id="q"><int:queue/></int:channel><int-http:inbound-channel-adapter path="/put" channel="q"/>
      <int:transformer input-channel="take" expression="@q.clear().size() + ' taken'"/>
      <int-http:inbound-gateway path="/take" request-channel="take"/>`;
    const running = await serve(folderWith({ 'context.xml': saying('one', queue) }));
    await running.post('/put');
    await running.save('context.xml', saying('two'), 'Not reloaded');
    assert.match(running.output.stderr, /error SI4004: this edit would orphan 1 message in channel "q"/);
    assert.equal(await running.post('/take'), '200 1 taken');
    await running.save('context.xml', saying('two'));
    assert.equal(await running.post('/'), '200 two');
  });

  it('fails no request, and neither loses nor repeats a message, through 100 edits under load', async function () {
    this.timeout(600_000);
    const xml = (version, mistake = '') =>
      beans(`
      <int-http:inbound-gateway path="/ask" request-channel="ask" reply-channel="answers" request-payload-type="java.lang.String"/>
      <int:publish-subscribe-channel id="ask"/><int:channel id="answers"/>
      <int:bridge input-channel="ask" output-channel="work"/>
      <int:bridge input-channel="ask" output-channel="later"/>
      <int:bridge input-channel="ask" output-channel="pairs"/>
      <int:channel id="work"><int:queue capacity="${2 + (version % 5)}"/></int:channel>
      <int:chain input-channel="work" output-channel="answers"><int:poller fixed-delay="1"/>
        <int:transformer ref="stamp"/><int:transformer expression="payload + ' xml${version}'"/></int:chain>
      <int:delayer id="wait" input-channel="later" output-channel="delayed" default-delay="150"/>
      <int:transformer input-channel="delayed" output-channel="out" expression="'delayed ' + payload"/>
      <int:aggregator input-channel="pairs" output-channel="out" expression="'pair ' + #this[0].payload + ' ' + #this[1].payload"
        correlation-strategy-expression="payload.split('-')[0]" release-strategy-expression="size() == 2" expire-groups-upon-completion="true"/>
      <int-stream:stdout-channel-adapter id="out" append-newline="true"/>
      <int:channel id="parked"><int:queue/></int:channel>
      <int-http:inbound-channel-adapter path="/park" channel="parked" request-payload-type="java.lang.String"/>
      <int-http:inbound-gateway path="/unpark" request-channel="unpark"/>
      <int:transformer input-channel="unpark" expression="@parked.clear().![payload].toString()"/>${mistake}`);
    const stamp = (version) =>
      `export default async (text: string) => (await new Promise(setImmediate), text + ' ts${version}');`;
    const running = await serve(
      folderWith({
        'context.xml': xml(0),
        'stamp.ts': stamp(0),
        'Bad.ts': 'export default class { start() { throw new Error("no"); } stop() {} }',
      }),
    );

    const [sent, pairs, wrong] = [[], [], []];
    const ask = async (name) => {
      sent.push(`delayed ${name}`);
      const reply = await running.post('/ask', name).catch(String);
      if (!reply.startsWith(`200 ${name} ts`)) wrong.push(reply);
      return reply;
    };
    const pair = async (name, between) => {
      pairs.push(`pair ${name}-a ${name}-b`);
      await ask(`${name}-a`);
      await between?.();
      return ask(`${name}-b`);
    };
    let editing = true;
    const load = Array.from({ length: 3 }, async (_, client) => {
      for (let count = 0; editing; count++) await pair(`c${client}n${count}`);
    });

    let [xmlVersion, tsVersion] = [0, 0];
    const edits = [
      (number) => running.save('context.xml', xml((xmlVersion = number))),
      (number) => running.save('stamp.ts', stamp((tsVersion = number))),
      (number) => running.save('context.xml', xml(number, '<unclosed>'), 'Not reloaded'),
      (number) => running.save('context.xml', xml((xmlVersion = number))),
      () => running.save('stamp.ts', 'export default (', 'Not reloaded'),
      (number) => running.save('stamp.ts', stamp((tsVersion = number))),
      (number) => running.save('context.xml', xml(number, '<bean class="Bad"/>'), 'Not reloaded'),
      (number) => running.save('context.xml', xml(number).replaceAll('parked', 'renamed'), 'Not reloaded'),
      (number) => running.save('context.xml', xml((xmlVersion = number))),
      (number) => running.save('stamp.ts', stamp((tsVersion = number))),
    ];
    const numbers = Array.from({ length: 100 }, (_, index) => index + 1);
    await pair('across', async () => {
      for (const number of numbers) {
        assert.equal(await running.post('/park', String(number)), '200 ');
        const reply = await pair(`e${number}`, () => edits[(number - 1) % edits.length](number));
        assert.equal(reply, `200 e${number}-b ts${tsVersion} xml${xmlVersion}`);
      }
    });
    editing = false;
    await Promise.all(load);
    assert.equal(await running.post('/unpark'), `200 [${numbers.join(', ')}]`);
    const closed = [...running.sockets].filter(({ destroyed }) => destroyed).length;

    const { status, stdout, stderr } = await running.stop();
    assert.deepEqual([wrong, closed, status], [[], 0, 0]);
    assert.deepEqual(stdout.trimEnd().split('\n').sort(), [...sent, ...pairs].sort());
    assert.equal(outcomes(stderr).filter((each) => each === 'Reloaded').length, 60);
  });
});

describe('SIGHUP', function () {
  this.timeout(120_000);

  it('reloads without --watch, and only then', async () => {
    const running = await serve(folderWith({ 'context.xml': CALLING, 'greeter.ts': greeter('one') }), []);
    running.replace('greeter.ts', greeter('two'));
    assert.equal(await running.post('/'), '200 one');
    await running.after(() => running.child.kill('SIGHUP'));
    assert.equal(await running.post('/'), '200 two');
    assert.equal((await running.stop()).status, 0);
  });

  it('exits under --until-idle when the input ends, with the failure of an earlier version counted', async () => {
    const xml = (tag) =>
      beans(`<int-stream:stdin-channel-adapter id="in"><int:poller fixed-delay="1"/></int-stream:stdin-channel-adapter>
      <int:transformer input-channel="in" output-channel="out" expression="'${tag}' + 6 / T(Integer).parseInt(payload)"/>
      <int-stream:stdout-channel-adapter id="out" append-newline="true"/>`);
    const folder = folderWith({ 'context.xml': xml('old') });
    const running = launch(['context.xml', '--until-idle'], { cwd: folder });
    running.child.stdin.write('0\n2\n');
    await running.waitFor(/old3/, 'stdout');
    folderWith({ 'context.xml': xml('new') }, folder);
    running.child.kill('SIGHUP');
    await running.waitFor(/Reloaded/);
    running.child.stdin.end('3\n');
    const { status, stdout, logs } = await running.exited;
    assert.deepEqual([status, stdout, logs.at(-1).failed], [1, 'old3\nnew2\n', 1]);
  });

  it('gives way to a SIGTERM that comes during the reload', async () => {
    const slow = `export default class { stop() {} close() { console.log('closed'); }
      start() { console.log('starting'); return new Promise((resolve) => process.once('SIGTERM', resolve)); } }`;
    const running = await serve(folderWith({ 'context.xml': saying('one'), 'Slow.ts': slow }), []);
    running.replace('context.xml', saying('two', '<bean class="Slow" destroy-method="close"/>'));
    running.child.kill('SIGHUP');
    await running.waitFor(/starting/, 'stdout');
    const { status, stdout, stderr } = await running.stop();
    assert.deepEqual([status, stdout, outcomes(stderr)], [0, 'starting\nclosed\n', []]);
  });
});
