// /metrics: Spring's meters under the names that Micrometer gives them, and si-run's own.
import type { Node } from '../../config/graph/graph.js';
import { isConsumer, isPolledSource, springName } from '../../container/build/integration-graph.js';
import type { Agent } from '../agent.js';
import type { QueueRow } from '../api.js';
import type { Timer } from '../meters.js';
import { exposition, EXPOSITION_TYPE, type Family, type Labels, type Sample } from '../prometheus.js';
import { Reply, type Route } from '../route.js';
import { storedQueues } from './dead-letters.js';
import { health, type Vitals, vitals } from './process.js';
import { queueRows } from './waiting.js';

const gauge = (help: string): Family => ({ type: 'gauge', help });
const counter = (help: string): Family => ({ type: 'counter', help });

const FAMILIES = {
  spring_integration_send_seconds: { type: 'summary', help: 'Time in a channel, handler or gateway, and downstream.' },
  spring_integration_send_seconds_max: gauge('The longest of those in the last minute or two.'),
  spring_integration_receive_total: counter('Messages taken from a queue or a polled source, and failed polls.'),
  spring_integration_channel_queue_size: gauge('Messages in a queue.'),
  spring_integration_channel_queue_remaining_capacity: gauge('Room left in a queue.'),
  spring_integration_channels: gauge('Channels in the context.'),
  spring_integration_handlers: gauge('Consumers, and named steps of chains, in the context.'),
  spring_integration_sources: gauge('Polled sources in the context.'),
  si_run_ready: gauge('1 while /health/ready is UP.'),
  si_run_workers: gauge('Workers that are running.'),
  si_run_connection_up: gauge('0 while a connection to a server is broken.'),
  si_run_endpoint_running: gauge('0 while an endpoint is stopped.'),
  si_run_in_flight_messages: gauge('Flows under way.'),
  si_run_failed_messages_total: counter('Messages whose failure no error flow handled.'),
  si_run_errors_total: counter('Failures, handled or not, by where they arose.'),
  si_run_open_groups: gauge('Groups that an aggregator or a resequencer waits to complete.'),
  si_run_waiting_messages: gauge('Messages in a queue, a delayer or open groups.'),
  si_run_oldest_waiting_seconds: gauge('The age of the message that is next in line, or of the oldest open group.'),
  si_run_dead_letters: gauge('Dead letters in a persistent store.'),
  si_run_reloads_total: counter('Reloads that took effect, and those that were refused.'),
  si_run_last_reload_successful: gauge(
    '0 if the last reload was refused, so that what runs is not what the files say.',
  ),
  si_run_event_loop_busy_seconds_total: counter('Time in which the process was at work and could take nothing new.'),
  process_cpu_seconds_total: counter('User and system CPU time.'),
  process_resident_memory_bytes: gauge('Resident memory.'),
  process_start_time_seconds: gauge('When the process started, since 1970.'),
  nodejs_heap_size_used_bytes: gauge('The part of the JavaScript heap that is in use.'),
} satisfies Record<string, Family>;

type Name = keyof typeof FAMILIES;
/** What Spring gives as the capacity of a queue that has none. */
const UNBOUNDED = 2 ** 31 - 1;

class Samples {
  /** Of this process. */
  readonly own: Sample<Name>[] = [];
  /** The same in every worker, so that a sum over workers would be wrong. */
  readonly shared: Sample<Name>[] = [];

  add(family: Name, value: number | undefined, labels: Labels = {}, list = this.own): void {
    if (value !== undefined) list.push({ family, labels, value });
  }
}

function addTraffic(samples: Samples, id: string, node: Node, { meters, view }: Agent): void {
  const name = springName(node, (each) => view.idOf(each));
  const labelsOf = (type: string, exception?: string): Labels => ({
    name,
    type,
    result: exception === undefined ? 'success' : 'failure',
    exception: exception ?? 'none',
  });
  // As in Micrometer, a series appears with its first message.
  const received = (count: number, labels: Labels): void =>
    samples.add('spring_integration_receive_total', count || undefined, labels);
  const timed = ({ count, total, max }: Timer, labels: Labels): void => {
    if (count === 0) return;
    const family = 'spring_integration_send_seconds';
    samples.own.push(
      { family, suffix: '_count', labels, value: count },
      { family, suffix: '_sum', labels, value: total / 1000 },
    );
    samples.add('spring_integration_send_seconds_max', max / 1000, labels);
  };
  const all = [...meters.of(id)];
  for (const [kind, meter] of all) {
    const type = kind === 'channel' || kind === 'handler' ? kind : 'source';
    received(kind === 'polled source' ? meter.begun : meter.received, labelsOf(type));
    for (const [exception, { count }] of meter.failedPolls) received(count, labelsOf(type, exception));
    if (kind === 'polled source') continue;
    timed(meter.successes, labelsOf(type));
    for (const [exception, timer] of meter.failures) timed(timer, labelsOf(type, exception));
  }
  // From 0, or increase() would miss an endpoint's first failure.
  const errors = all.reduce((sum, [, meter]) => sum + meter.errors, 0);
  if (errors > 0 || (all.length > 0 && !node.isChannel)) samples.add('si_run_errors_total', errors, { name: id });
  const managed = view.managedOf(node);
  samples.add('si_run_endpoint_running', managed && Number(managed.isRunning()), { name: id });
}

function addWaiting(
  samples: Samples,
  { id: name, kind, waiting, capacity, groups, oldest, persistent }: QueueRow,
): void {
  if (waiting === undefined) return;
  const list = persistent ? samples.shared : samples.own;
  samples.add('si_run_waiting_messages', waiting, { name, kind }, list);
  samples.add(
    'si_run_oldest_waiting_seconds',
    oldest === undefined ? 0 : Math.max(Date.now() - oldest, 0) / 1000,
    { name, kind },
    list,
  );
  samples.add('si_run_open_groups', groups, { name }, list);
  if (kind !== 'queue') return;
  const labels = { name, type: 'channel' };
  samples.add('spring_integration_channel_queue_size', waiting, labels, list);
  samples.add(
    'spring_integration_channel_queue_remaining_capacity',
    Math.max((capacity ?? UNBOUNDED) - waiting, 0),
    labels,
    list,
  );
}

async function addContext(samples: Samples, agent: Agent): Promise<void> {
  const [rows, stores] = await Promise.all([queueRows(agent), storedQueues(agent)]);
  const { view, versions } = agent;
  const { shared } = samples;
  for (const [id, node] of view.nodes) addTraffic(samples, id, node, agent);
  for (const row of rows) addWaiting(samples, row);
  for (const { store, queues } of stores) {
    for (const { queue, dead } of queues) samples.add('si_run_dead_letters', dead, { store, queue }, shared);
  }
  const count = (is: (node: Node) => boolean): number => view.graph.nodes.filter(is).length;
  const isHandler = (node: Node): boolean =>
    isConsumer(node) || (node.chain !== undefined && node.definition.has('id'));
  // The default error channel has a logger.
  const loggers = count(({ name, origin }) => name === 'errorChannel' && origin === 'implied');
  samples.add(
    'spring_integration_channels',
    count(({ isChannel }) => isChannel),
    {},
    shared,
  );
  samples.add('spring_integration_handlers', count(isHandler) + loggers, {}, shared);
  samples.add('spring_integration_sources', count(isPolledSource), {}, shared);
  samples.add('si_run_in_flight_messages', versions.current.runtime.activity.inFlight);
  samples.add('si_run_failed_messages_total', versions.failed);
  for (const [result, value] of Object.entries(versions.reloads))
    samples.add('si_run_reloads_total', value, { result });
  samples.add('si_run_last_reload_successful', Number(versions.lastReload?.succeeded !== false));
}

type Part = Vitals & Pick<Samples, 'own' | 'shared'>;

async function collect(agent: Agent): Promise<Part> {
  const samples = new Samples();
  if (agent.state !== 'starting') await addContext(samples, agent);
  const [{ user, system }, { rss, heapUsed }] = [process.cpuUsage(), process.memoryUsage()];
  samples.add('si_run_event_loop_busy_seconds_total', performance.eventLoopUtilization().active / 1000);
  samples.add('process_cpu_seconds_total', (user + system) / 1e6);
  samples.add('process_resident_memory_bytes', rss);
  samples.add('process_start_time_seconds', agent.startedAt / 1000);
  samples.add('nodejs_heap_size_used_bytes', heapUsed);
  // A sum would fall when a worker is replaced, and Prometheus would read that as all of them starting from 0.
  const worker = agent.worker === undefined ? undefined : { worker: String(agent.worker) };
  const own = samples.own.map((sample) => ({ ...sample, labels: { ...sample.labels, ...worker } }));
  return { ...vitals(agent), own, shared: samples.shared };
}

export const metricsRoute: Route<Part> = {
  route: 'GET /metrics',
  patience: 5000,
  needsNoAnswer: true,
  run: collect,
  merge(parts, _, processes) {
    const { status, connections, workers } = health(parts, processes);
    const whole = new Samples();
    whole.add('si_run_ready', Number(status === 'UP'));
    whole.add('si_run_workers', workers?.running);
    for (const { label, problem } of connections)
      whole.add('si_run_connection_up', Number(problem === undefined), { name: label });
    const shared = parts.find(({ state }) => state !== 'starting')?.shared ?? [];
    return new Reply(exposition(FAMILIES, [whole.own, shared, ...parts.map(({ own }) => own)].flat()), EXPOSITION_TYPE);
  },
};
