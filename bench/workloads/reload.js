import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { summary } from '../figures.js';
import { freePort, launch, siRun } from '../processes.js';

const FLOWS = 10;
const WARM_UP = 20;
const RELOADS = 500;
const HANDLER_EDITS = 30;

export const title = 'Reload of a context of 50 endpoints, under --watch';

const flow = (n, version) => `
  <int:channel id="in${n}"/>
  <int:channel id="queue${n}"><int:queue capacity="100"/></int:channel>
  <int-http:inbound-gateway path="/flow${n}" request-channel="in${n}" payload-expression="'${n}'"/>
  <int:filter input-channel="in${n}" output-channel="queue${n}" expression="payload.length() > 0"
    throw-exception-on-rejection="true"/>
  <int:service-activator input-channel="queue${n}" output-channel="part${n}" ref="handlers" method="stamp">
    <int:poller fixed-delay="0"/>
  </int:service-activator>
  <int:aggregator input-channel="part${n}" output-channel="whole${n}" correlation-strategy-expression="headers.id"
    release-strategy-expression="true" expire-groups-upon-completion="true"/>
  <int:transformer input-channel="whole${n}" expression="payload[0] + ' xml${version}'"/>`;

const xml = (version) => `<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-http="http://www.springframework.org/schema/integration/http">
  ${Array.from({ length: FLOWS }, (_, n) => flow(n, version)).join('')}
  <int-http:inbound-gateway path="/usage" request-channel="usage"/>
  <int:service-activator input-channel="usage" ref="handlers" method="usage"/>
</beans>`;

const handlers = (version) => `import { readdirSync } from 'node:fs';
export const stamp = (text: string): string => text + ' ts${version}';
export async function usage(): Promise<string> {
  for (let round = 0; round < 3; round++) await new Promise((done) => setTimeout(done, 50, gc()));
  const [handles, descriptors] = [process.getActiveResourcesInfo().length, readdirSync('/dev/fd').length];
  return JSON.stringify({ heap: process.memoryUsage().heapUsed / 2 ** 20, handles, descriptors });
}`;

export async function run() {
  const folder = mkdtempSync(path.join(tmpdir(), 'si-run-bench-'));
  const versions = { xml: 0, ts: 0 };
  const files = { xml: [path.join(folder, 'context.xml'), xml], ts: [path.join(folder, 'handlers.ts'), handlers] };
  const write = (kind) => writeFileSync(files[kind][0], files[kind][1](versions[kind]));
  for (const kind of Object.keys(files)) write(kind);
  const port = await freePort();
  const flags = ['--watch', '--host', '127.0.0.1', '--port', port, '--log-level', 'warn'];
  const env = { SI_RUN_CACHE: path.join(folder, 'cache') };
  const server = launch(process.execPath, ['--expose-gc', siRun, files.xml[0], ...flags], env);

  async function get(route) {
    const response = await fetch(`http://127.0.0.1:${port}/${route}`);
    assert.equal(response.status, 200);
    return response.text();
  }

  async function serving(ask = () => get('flow0')) {
    const deadline = Date.now() + 60_000;
    while ((await ask()) !== `0 ts${versions.ts} xml${versions.xml}`) {
      assert.ok(Date.now() < deadline, 'The new version did not come to serve');
      await setTimeout(2);
    }
  }

  async function edits(kind, count) {
    const times = [];
    while (times.length < count) {
      // No one saves again within a moment, and the old version is being cleared away meanwhile.
      await setTimeout(20);
      versions[kind]++;
      const began = performance.now();
      write(kind);
      await serving();
      times.push(performance.now() - began);
    }
    return times;
  }

  try {
    await serving(() => get('flow0').catch(() => undefined));
    const usage = async () => JSON.parse(await get('usage'));
    const started = await usage();
    const early = await edits('xml', WARM_UP);
    const before = await usage();
    const times = await edits('xml', RELOADS);
    const after = await usage();
    const handlerTimes = await edits('ts', HANDLER_EDITS);
    const last = await usage();
    const growth = ({ heap }) =>
      `${heap.toFixed(1)} MB, then ${after.heap.toFixed(1)} MB (${((after.heap / heap - 1) * 100).toFixed(0)}%)`;
    return {
      [`save to serving, first ${WARM_UP} XML edits`]: summary(early, 0, ' ms'),
      [`save to serving, next ${RELOADS} XML edits`]: summary(times, 0, ' ms'),
      'save to serving, handler edits': summary(handlerTimes, 0, ' ms'),
      [`heap over those ${RELOADS}`]: growth(before),
      'heap from before any edit': growth(started),
      [`handles over those ${RELOADS}`]: `${before.handles}, then ${after.handles}`,
      [`descriptors over those ${RELOADS}`]: `${before.descriptors}, then ${after.descriptors}`,
      'heap kept by each handler edit': `${(((last.heap - after.heap) * 1024) / HANDLER_EDITS).toFixed(0)} kB`,
      'load average': loadavg()[0].toFixed(1),
    };
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true });
  }
}
