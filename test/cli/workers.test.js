import assert from 'node:assert/strict';
import { get } from 'node:http';
import { launch, siRun } from '../support/cli.js';
import { diagnostics } from '../support/context.js';
import { beans, folderWith } from '../support/files.js';

const gateway = (version) => `<int-http:inbound-gateway path="/" request-channel="in"/>
  <int:service-activator input-channel="in" expression="'${version} ' + @who.pid()"/>`;
const WHO = { 'who.ts': 'export const pid = () => process.pid;' };
const count = (text, part) => text.split(part).length - 1;
const logsOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

async function serving(xml, files, ...options) {
  const cwd = folderWith({ 'context.xml': beans(xml), ...WHO, ...files });
  const running = launch(['context.xml', '--workers', '2', '--host', '127.0.0.1', '--port', '0', ...options], { cwd });
  await running.waitFor(/Every worker has started.*\n/);
  const logs = logsOf(running.output.stderr);
  const { port } = logs.find(({ msg }) => msg === 'Listening');
  const pids = logs.filter(({ msg }) => msg === 'Started').map(({ pid }) => pid);
  const ask = () =>
    new Promise((resolve, reject) => {
      get({ host: '127.0.0.1', port, agent: false }, async (response) =>
        resolve((await response.toArray()).join('')),
      ).on('error', reject);
    });
  /** The different answers that new connections get, asking until two workers have answered. */
  const answers = async () => {
    const seen = new Set();
    for (let tries = 0; tries < 100 && seen.size < 2; tries++) seen.add(await ask());
    return seen;
  };
  const times = (part, wanted) => running.waitFor((text) => count(text, part) >= wanted && text.endsWith('\n'));
  const from = (version, among = pids) => new Set(among.map((pid) => `${version} ${pid}`));
  return { running, cwd, pids, answers, times, from };
}

describe('--workers', () => {
  it('shares the port, and stops every worker on a signal', async () => {
    const { running, answers, from } = await serving(gateway('one'));
    assert.deepEqual(await answers(), from('one'));
    const { status, logs } = await running.stop();
    assert.deepEqual([status, logs.filter(({ msg }) => msg === 'Stopped').length], [0, 2]);
  });

  it('replaces a worker that dies', async () => {
    const { running, pids, answers, times, from } = await serving(gateway('one'));
    process.kill(pids[0], 'SIGKILL');
    await times('"Started"', 3);
    const { pid, worker } = logsOf(running.output.stderr).findLast(({ msg }) => msg === 'Started');
    assert.equal(worker, 1);
    assert.deepEqual(await answers(), from('one', [pid, pids[1]]));
    assert.match(running.output.stderr, /A worker died/);
  });

  it('reloads every worker on SIGHUP', async () => {
    const { running, cwd, answers, times, from } = await serving(gateway('one'));
    folderWith({ 'context.xml': beans(gateway('two')) }, cwd);
    running.child.kill('SIGHUP');
    await times('"Reloaded"', 2);
    assert.deepEqual(await answers(), from('two'));
  });

  it('reloads none if one cannot, and all once it can', async () => {
    const { cwd, pids, answers, times, from } = await serving(gateway('one'), {}, '--watch');
    const picky = `export class Picky { constructor() { if (process.pid === ${pids[1]}) throw new Error('not here'); } }`;
    folderWith({ 'Picky.ts': picky, 'context.xml': beans(`${gateway('two')}<bean class="Picky"/>`) }, cwd);
    await times('Not reloaded', 2);
    assert.deepEqual(await answers(), from('one'));
    folderWith({ 'context.xml': beans(gateway('three')) }, cwd);
    await times('"Reloaded"', 2);
    assert.deepEqual(await answers(), from('three'));
  });

  it('drains and stops the workers if their parent is killed', async () => {
    const { running } = await serving(gateway('one'));
    const { logs } = await running.stop('SIGKILL');
    assert.equal(logs.filter(({ msg }) => msg === 'Stopped').length, 2);
  });

  it('runs polled sources and standard input in one worker only', async () => {
    const cwd = folderWith({
      'context.xml': beans(`<int:poller default="true" fixed-delay="1"/>
        <int-stream:stdin-channel-adapter channel="out"/><int:inbound-channel-adapter channel="out" ref="once"/>
        <int-stream:stdout-channel-adapter id="out" append-newline="true"/>`),
      'once.ts': 'let n = 0; export default () => (n++ === 0 ? "polled" : null);',
    });
    const { status, stdout } = await siRun(['context.xml', '--workers', '3', '--until-idle'], { cwd, input: 'a\nb\n' });
    assert.deepEqual([status, stdout.split('\n').sort()], [0, ['', 'a', 'b', 'polled']]);
  });

  it('reports a mistake once, and exits 1', async () => {
    const cwd = folderWith({ 'context.xml': beans('<int:chanel id="a"/>') });
    const { status, stderr } = await siRun(['context.xml', '--workers', '3'], { cwd });
    assert.deepEqual([status, count(stderr, 'SI2001')], [1, 1]);
  });
});

describe('validate --workers', () => {
  const warned = async (xml, workers = 2) => {
    const found = await diagnostics(`<int-http:inbound-channel-adapter path="/" channel="in"/>\n${xml}`, { workers });
    return found.filter(({ code }) => code === 'SI5130').map(({ line }) => line);
  };
  const byKey =
    '<int:aggregator input-channel="in" output-channel="nullChannel" correlation-strategy-expression="payload.id"/>';

  it('warns of a group that several requests fill', async () => {
    assert.deepEqual([await warned(byKey), await warned(byKey, 1)], [[3], []]);
  });

  it('warns of an idempotent receiver on the way', async () => {
    const xml = `<int:bridge id="b" input-channel="in" output-channel="nullChannel"/>\n<int:idempotent-receiver endpoint="b" key-expression="payload"/>`;
    assert.deepEqual(await warned(xml), [4]);
  });

  it('is silent on the parts of one request', async () => {
    assert.deepEqual(
      await warned(
        '<int:chain input-channel="in" output-channel="nullChannel"><int:splitter/><int:aggregator/></int:chain>',
      ),
      [],
    );
  });
});
