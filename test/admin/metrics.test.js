import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { FLOW, PAYLOADS } from '../interop/admin/flow.js';
import { seriesIn, startOperated } from '../support/admin.js';
import { folderWith, root } from '../support/files.js';
import { eventually } from '../support/http.js';
import { needs, program } from '../support/servers/needs.js';

const scrape = async ({ admin }) => seriesIn(await admin.get('/metrics'));
const sent = (name, type, exception = 'none') =>
  `spring_integration_send_seconds_count{exception="${exception}",name="${name}",result="${exception === 'none' ? 'success' : 'failure'}",type="${type}"}`;

async function exercised(more = '', options = {}) {
  const flow = await startOperated(FLOW + more, options);
  for (const payload of PAYLOADS) await flow.send('in', payload).catch(String);
  await eventually(async () => sent('drain', 'handler') in (await scrape(flow)));
  return flow;
}

/** Has something for each of si-run's own metrics, and a name that needs escaping. */
async function troubled() {
  const flow = await exercised(
    `<int:channel id='a"b\\c'><int:queue/></int:channel>
     <int:channel id="doomed"><int:queue/></int:channel>
     <int:transformer id="fail" input-channel="doomed" expression="payload / 0"><int:poller fixed-delay="5"/></int:transformer>`,
    { durable: true, maxAttempts: 1 },
  );
  await flow.send('a"b\\c', 'old');
  await flow.send('doomed', 1);
  await flow.send('parts', 'half', { correlationId: 'x', sequenceNumber: 1, sequenceSize: 2 });
  await eventually(async () => (await flow.admin.get('/api/dead-letters')).total === 1);
  flow.agent.storeCounts.forget();
  flow.versions.current.runtime.links.add({ label: 'broker (127.0.0.1:1)', problem: 'refused' });
  await flow.edit('<int:nothing/>');
  return flow;
}

describe('/metrics', () => {
  it('counts under Spring’s names and labels', async () => {
    const series = await scrape(await exercised());
    assert.equal(series[sent('in', 'channel')], 4);
    assert.equal(series[sent('pricing$child.divide', 'handler', 'MessageTransformationException')], 1);
    assert.equal(series[sent('done.adapter', 'handler')], 2);
    const received = (name, type) =>
      series[`spring_integration_receive_total{exception="none",name="${name}",result="success",type="${type}"}`];
    assert.deepEqual([received('ticks.source', 'source'), received('waiting', 'channel')], [1, 1]);
    assert.equal(series['spring_integration_channel_queue_size{name="rejected",type="channel"}'], 1);
    assert.equal(
      series['spring_integration_channel_queue_remaining_capacity{name="rejected",type="channel"}'],
      2147483646,
    );
    assert.deepEqual(
      ['channels', 'handlers', 'sources'].map((each) => series[`spring_integration_${each}`]),
      [25, 21, 1],
    );
    const [sum, max] = ['_sum', '_max'].map((suffix) => series[sent('in', 'channel').replace('_count', suffix)]);
    assert.ok(max > 0 && max < sum);
  });

  it('tells of open groups, old messages, dead letters, connections and reloads', async () => {
    const series = await scrape(await troubled());
    assert.equal(series['si_run_open_groups{name="join"}'], 1);
    assert.ok(series['si_run_oldest_waiting_seconds{kind="queue",name="a\\"b\\\\c"}'] > 0);
    assert.equal(series['si_run_oldest_waiting_seconds{kind="queue",name="doomed"}'], 0);
    assert.equal(series['si_run_dead_letters{queue="doomed",store="durable"}'], 1);
    assert.deepEqual(
      [series['si_run_errors_total{name="fail"}'], series['si_run_errors_total{name="positive"}']],
      [1, 0],
    );
    assert.deepEqual([series['si_run_connection_up{name="broker (127.0.0.1:1)"}'], series.si_run_ready], [0, 0]);
    assert.deepEqual([series['si_run_reloads_total{result="refused"}'], series.si_run_last_reload_successful], [1, 0]);
  });

  it('counts a failed poll, and the requests and async failures of an HTTP gateway, through a reload', async () => {
    const xml = `
      <int:inbound-channel-adapter id="broken" channel="nullChannel" expression="1 / 0"><int:poller fixed-delay="600000"/></int:inbound-channel-adapter>
      <int-http:inbound-gateway id="web" path="/x" request-channel="in"/>
      <int:service-activator id="late" input-channel="in" ref="slow"/>`;
    const files = {
      'slow.js':
        'export default async (query) => { await 0; if (query.has("fail")) throw new Error("no"); return "yes"; }',
    };
    const flow = await startOperated(xml, { files });
    const { url } = flow.logs.find(({ text }) => text === 'Listening');
    await fetch(`${url}/x`);
    await flow.reload(`${xml}<int:channel id="more"/>`);
    await fetch(`${url}/x`);
    await fetch(`${url}/x?fail=1`);
    const series = await scrape(flow);
    assert.deepEqual(
      [series[sent('web', 'source')], series[sent('web', 'source', 'MessageHandlingException')]],
      [2, 1],
    );
    assert.deepEqual(
      ['late', 'web', 'broken'].map((name) => series[`si_run_errors_total{name="${name}"}`]),
      [1, 0, 1],
    );
    assert.equal(
      series[
        'spring_integration_receive_total{exception="ArithmeticException",name="broken.source",result="failure",type="source"}'
      ],
      1,
    );
  });

  describe('and promtool', () => {
    needs('promtool', () => program('promtool'));
    const promtool = (args, input) => {
      const { status, stdout, stderr } = spawnSync(program('promtool'), args, { input, encoding: 'utf8' });
      return { status, output: stdout + stderr };
    };

    it('passes its check with no remark, and has every metric that the alerts in the manual use', async () => {
      const text = await (await troubled()).admin.get('/metrics');
      assert.deepEqual(promtool(['check', 'metrics'], text), { status: 0, output: '' });
      const [rules] = /^groups:[^]*?(?=```)/m.exec(readFileSync(path.join(root, 'docs/operating.md'), 'utf8'));
      assert.equal(promtool(['check', 'rules', path.join(folderWith({ 'rules.yml': rules }), 'rules.yml')]).status, 0);
      for (const name of rules.match(/\b(si_run|spring)_\w+/g)) assert.match(text, new RegExp(`^${name}\\b`, 'm'));
    });
  });
});

describe('/graph', () => {
  it('has Spring’s shape, with the counts', async () => {
    const { contentDescriptor, nodes, links } = await (await exercised()).admin.get('/graph');
    assert.deepEqual(contentDescriptor, {
      provider: 'spring-integration',
      providerVersion: '7.2.0',
      providerFormatVersion: 1.2,
    });
    const { nodeId, sendTimers, ...filter } = nodes.find(({ name }) => name === 'positive');
    assert.deepEqual(filter, {
      name: 'positive',
      input: 'in',
      output: 'valid',
      discards: 'rejected',
      componentType: 'filter',
      integrationPatternCategory: 'message_routing',
      integrationPatternType: 'filter',
      observed: false,
      properties: {},
    });
    assert.deepEqual([sendTimers.successes.count, sendTimers.failures.count], [4, 1]);
    const name = (id) => nodes.find((each) => each.nodeId === id).name;
    assert.deepEqual(
      links
        .filter(({ from, to }) => from === nodeId || to === nodeId)
        .map(({ from, to, type }) => [name(from), type, name(to)]),
      [
        ['in', 'input', 'positive'],
        ['positive', 'output', 'valid'],
        ['positive', 'discard', 'rejected'],
      ],
    );
  });
});
