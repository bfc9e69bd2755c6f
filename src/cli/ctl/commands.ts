// What each command of ctl asks, and how it shows the answer.
import type { DeadLetter, FlowStep, ReloadResult, Status } from '../../admin/api.js';
import { type Action, counted, listed, paragraphs, type Selection } from './action.js';
import { type Address, Client, Failure } from './client.js';
import { mbeans } from './mbeans.js';
import { brief, facts, fromNow, safe, table } from './table.js';
import { TRACE_COMMANDS } from './trace.js';

type Letter = Pick<DeadLetter, 'store' | 'id'>;

const reloadWords = ({ succeeded, time }: ReloadResult): string =>
  `${succeeded ? 'took effect' : 'was refused'} ${fromNow(time)}`;

function summary(status: Status): string {
  const { workers, lastReload, reloads } = status;
  return facts({
    Status: `${status.status} (${status.state})`,
    Files: status.files.join(', '),
    Started: fromNow(status.startedAt),
    Workers: workers && `${workers.running} of ${workers.wanted}`,
    'In flight': status.inFlight,
    Failed: status.failed,
    'Dead letters': status.deadLetters,
    Reloads: lastReload && `${reloads.succeeded}, and ${reloads.refused} refused; the last ${reloadWords(lastReload)}`,
    'Log level': status.logLevel,
  });
}

const status: Action = async (client) => {
  const [whole, flow, live] = await Promise.all([
    client.call('GET /api/status'),
    client.call('GET /api/flow'),
    client.call('GET /api/live'),
  ]);
  const withSteps = (node: FlowStep): FlowStep[] => [node, ...(node.steps ?? []).flatMap(withSteps)];
  const endpoints = flow.nodes
    .filter(({ kind }) => kind === 'endpoint')
    .flatMap(withSteps)
    .map(({ id, pattern, file, line }) => ({ id, pattern, file, line, ...live.nodes[id] }));
  const rows = endpoints.map(({ id, pattern, running, count, active, errors, file, line }) => {
    const state = running === undefined ? undefined : running ? 'running' : 'stopped';
    return [id, pattern, state, count, active, errors, file && `${file}:${line}`];
  });
  const connections = whole.connections.map(({ label, problem }) => [
    label,
    problem === undefined ? 'up' : `down: ${problem}`,
  ]);
  const text = paragraphs(
    summary(whole),
    connections.length > 0 && table(['CONNECTION', 'STATE'], connections),
    rows.length > 0 && table(['ENDPOINT', 'KIND', 'STATE', 'MESSAGES', 'ACTIVE', 'ERRORS', 'AT'], rows),
  );
  return { json: { ...whole, endpoints }, text, failed: whole.status !== 'UP' };
};

const switching =
  (verb: 'start' | 'stop'): Action =>
  async (client, [id = '']) => {
    const json = await client.call(`POST /api/nodes/:id/${verb}`, { params: { id } });
    return { json, text: `${id} is ${json.running ? 'running' : 'stopped'}.` };
  };

const reload: Action = async (client) => {
  const json = await client.call('POST /api/reload');
  const { succeeded, milliseconds, changed, diagnostics, error } = json;
  const verdict = succeeded
    ? `Reloaded in ${milliseconds} ms; ${changed.length === 0 ? 'no file had changed' : `changed: ${changed.join(', ')}`}.`
    : 'Not reloaded; the version that was running goes on.';
  return {
    json,
    text: [...diagnostics.map(({ text }) => text), error, verdict].filter(Boolean).join('\n'),
    failed: !succeeded,
  };
};

const queues: Action = async (client, [id], { limit, offset }) => {
  if (id === undefined) {
    const json = await client.call('GET /api/queues');
    const headings = ['NAME', 'KIND', 'KEPT IN', 'WAITING', 'CAPACITY', 'GROUPS', 'DEAD', 'OLDEST'];
    const rows = json.queues.map(({ persistent, waiting, capacity, groups, deadLetters, oldest, ...row }) => [
      ...[row.id, row.kind, persistent ? 'store' : 'memory'],
      ...[waiting, capacity, groups, deadLetters, fromNow(oldest)],
    ]);
    return { json, text: rows.length === 0 ? 'The context has no queue, delayer or groups.' : table(headings, rows) };
  }
  const asking = { params: { id }, query: { limit, offset } };
  if ((await client.call('GET /api/nodes/:id', asking)).offers.includes('groups')) {
    const headings = ['GROUP', 'HAS', 'OF', 'MISSING', 'BEGUN', 'EXPIRES', 'WORKER'];
    return listed(await client.call('GET /api/nodes/:id/groups', asking), 'open group', headings, (group) => [
      ...[brief(group.id, 40), group.size, group.expected, brief(group.missing.join(', '), 40) || undefined],
      ...[fromNow(group.created), fromNow(group.deadline), group.worker],
    ]);
  }
  const headings = ['MESSAGE', 'MADE', 'DUE', 'FAILURES', 'WORKER', 'PAYLOAD'];
  return listed(
    await client.call('GET /api/nodes/:id/messages', asking),
    'waiting message',
    headings,
    ({ message, ...rest }) => [
      ...[message?.id, fromNow(message?.timestamp), fromNow(rest.due), rest.failures, rest.worker],
      brief(message?.payload ?? '(cannot be read)', 60),
    ],
  );
};

const list: Action = async (client, _, { store, queue, limit, offset }) => {
  const listing = await client.call('GET /api/dead-letters', { query: { store, queue, limit, offset } });
  // The start of an error says where it was, and its end why.
  const why = (error: string | undefined): string | undefined => brief(error?.replace(/^.*? failed: /s, ''), 60);
  return listed(listing, 'dead letter', ['ID', 'STORE', 'QUEUE', 'TRIES', 'DIED', 'PAYLOAD', 'ERROR'], (each) => [
    ...[each.id, each.store, each.queue, each.failures, fromNow(each.time)],
    ...[brief(each.message?.payload, 40), why(each.error)],
  ]);
};

/** An id is unique only in its store. */
async function find(client: Client, id: string, { store, queue }: Selection): Promise<DeadLetter> {
  const stores = store === undefined ? (await client.call('GET /api/stores')).stores.map(({ name }) => name) : [store];
  const found: DeadLetter[] = [];
  for (const name of stores) {
    try {
      found.push(await client.call('GET /api/dead-letters/:store/:id', { params: { store: name, id } }));
    } catch (error) {
      if (store !== undefined || (error as Failure).status !== 404) throw error;
    }
  }
  const [first, second] = found.filter((each) => queue === undefined || each.queue === queue);
  if (first === undefined)
    throw new Failure(`there is no dead letter ${id}${queue === undefined ? '' : ` in "${queue}"`}`);
  if (second === undefined) return first;
  throw new Failure(`both "${first.store}" and "${second.store}" have a dead letter ${id}\n  Choose with --store.`);
}

const show: Action = async (client, [wanted = ''], flags) => {
  const json = await find(client, wanted, flags);
  const { id, store, queue, failures, time, error, message } = json;
  const text = paragraphs(
    facts({
      Id: id,
      Store: store,
      Queue: queue,
      Tries: failures,
      Died: time && new Date(time).toISOString(),
      Message: message?.id,
    }),
    `Error\n${error}`,
    message && Object.keys(message.headers).length > 0 && `Headers\n${facts(message.headers)}`,
    message
      ? `Payload (${message.type})\n${message.payload}${message.truncated ? '…' : ''}`
      : 'Its message cannot be read.',
  );
  return { json, text };
};

/** Listed in full before any is touched, since one that is replayed may die again. */
async function everyLetter(client: Client, { store, queue }: Selection): Promise<Letter[]> {
  const letters: Letter[] = [];
  for (;;) {
    const query = { store, queue, limit: 500, offset: letters.length };
    const { total, items } = await client.call('GET /api/dead-letters', { query });
    letters.push(...items.map((each) => ({ store: each.store, id: each.id })));
    if (items.length === 0 || letters.length >= total) return letters;
  }
}

const disposing =
  (route: 'POST /api/dead-letters/:store/:id/replay' | 'DELETE /api/dead-letters/:store/:id', done: string): Action =>
  async (client, ids, flags) => {
    const letters = flags.all ? await everyLetter(client, flags) : [];
    for (const id of new Set(ids)) letters.push({ store: (await find(client, id, flags)).store, id });
    const handled: Letter[] = [];
    for (const letter of letters) {
      try {
        await client.call(route, { params: letter });
        handled.push(letter);
      } catch (error) {
        // Someone else got to it first.
        if (flags.all && (error as Failure).status === 404) continue;
        throw new Failure(`${(error as Error).message}\n  ${done} ${handled.length} of ${letters.length} before that.`);
      }
    }
    return { json: { [done.toLowerCase()]: handled }, text: `${done} ${counted(handled.length, 'dead letter')}.` };
  };

const level: Action = async (client, [wanted]) => {
  const json =
    wanted === undefined
      ? { level: (await client.call('GET /api/status')).logLevel }
      : await client.call('PUT /api/log-level', { body: { level: wanted } });
  return { json, text: json.level };
};

const COMMANDS = {
  status,
  start: switching('start'),
  stop: switching('stop'),
  reload,
  queues,
  list,
  show,
  replay: disposing('POST /api/dead-letters/:store/:id/replay', 'Replayed'),
  delete: disposing('DELETE /api/dead-letters/:store/:id', 'Deleted'),
  level,
  mbeans,
  ...TRACE_COMMANDS,
};

export type Commands = typeof COMMANDS;

/** @returns The exit status. */
export async function perform(
  name: keyof Commands,
  args: readonly string[],
  flags: Address & Selection,
  asJson: boolean,
): Promise<number> {
  try {
    const { json, text, failed } = await COMMANDS[name](new Client(flags), args, flags);
    process.stdout.write(`${asJson ? JSON.stringify(json, undefined, 2) : safe(text)}\n`);
    return failed ? 1 : 0;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    process.stderr.write(`error: ${safe(error.message)}\n`);
    return 1;
  }
}
