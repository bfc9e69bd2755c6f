// Runs one context on Spring, with Micrometer's Prometheus registry, and on si-run, and compares /metrics and /graph.
import assert from 'node:assert/strict';
import { seriesIn, startOperated } from '../../support/admin.js';
import { eventually } from '../../support/http.js';
import { liveSpring } from '../ip/spring.js';
import { FLOW, PAYLOADS } from './flow.js';

const METERS = `
  <bean id="registry" class="io.micrometer.prometheusmetrics.PrometheusMeterRegistry">
    <constructor-arg value="#{T(io.micrometer.prometheusmetrics.PrometheusConfig).DEFAULT}"/>
  </bean>
  <bean id="integrationManagementConfigurer" class="org.springframework.integration.config.IntegrationManagementConfigurer">
    <property name="metricsCaptor">
      <bean class="org.springframework.integration.support.management.micrometer.MicrometerMetricsCaptor">
        <constructor-arg ref="registry" type="io.micrometer.core.instrument.MeterRegistry"/>
      </bean>
    </property>
  </bean>
  <bean id="graph" class="org.springframework.integration.graph.IntegrationGraphServer"/>`;

/** Spring adds the Java signature of the method to the name of a gateway. */
const unsigned = (text) => text.replace(/desk[#.]exchange\([^)]*\)/g, 'desk');
const DRAINED = /_count\{exception="none",name="drain"/;

describe('the admin port, beside a live Spring', function () {
  this.timeout(120_000);
  const spring = liveSpring(import.meta.dirname);
  const [theirs, ours] = [{}, {}];

  before(async () => {
    await spring.load(METERS + FLOW);
    const send = (call, payload) =>
      spring.evaluate(`${call}(new org.springframework.messaging.support.GenericMessage(${payload}))`).catch(String);
    for (const payload of PAYLOADS) await send('@in.send', payload);
    await send('@desk.exchange', 0);
    await eventually(async () =>
      DRAINED.test((theirs.metrics = unsigned(await spring.evaluate('@registry.scrape()')))),
    );
    theirs.graph = JSON.parse(unsigned(JSON.stringify(await spring.evaluate('@graph.graph'))));

    const flow = await startOperated(FLOW);
    for (const payload of PAYLOADS) await flow.send('in', payload).catch(String);
    await (await flow.bean('desk')).exchange(0);
    await eventually(async () => DRAINED.test((ours.metrics = await flow.admin.get('/metrics'))));
    ours.graph = await flow.admin.get('/graph');
  });

  it('has the same types, series and counts', () => {
    const types = ({ metrics }) => metrics.match(/^# TYPE spring_.*/gm).sort();
    const series = ({ metrics }) =>
      Object.entries(seriesIn(metrics))
        // Spring has no meter for a step with no id.
        .filter(([name]) => name.startsWith('spring_') && !name.includes('$child#'))
        .map(([name, value]) => (/_(sum|max)\{/.test(name) ? name : `${name} ${value}`))
        .sort();
    assert.deepEqual(types(ours), types(theirs));
    assert.deepEqual(series(ours), series(theirs));
    assert.ok(series(ours).length > 80);
  });

  it('has the same graph, but for the logger of the error channel', () => {
    const plain = ({ graph: { contentDescriptor, nodes, links } }) => {
      const name = (id) => nodes.find(({ nodeId }) => nodeId === id).name;
      const counts = (node) => ({
        ...node,
        nodeId: undefined,
        // Spring gives no figures for a gateway.
        sendTimers: node.name === 'desk' ? null : [node.sendTimers?.successes.count, node.sendTimers?.failures.count],
      });
      return {
        contentDescriptor,
        nodes: Object.fromEntries(
          nodes.filter((each) => each.name !== 'errorLogger').map((each) => [each.name, counts(each)]),
        ),
        links: links
          .map(({ from, to, type }) => `${name(from)} ${type} ${name(to)}`)
          .filter((link) => !link.endsWith('errorLogger'))
          .sort(),
      };
    };
    assert.deepEqual(plain(ours), plain(theirs));
    assert.equal(ours.graph.nodes.length, 46);
  });
});
