import { suggest } from '../../config/suggest.js';
import { maskSecrets } from '../../messaging/secrets.js';
import type { QueueSummary, StoredMessage, StoreInspection } from '../../messaging/store-inspection.js';
import type { Agent } from '../agent.js';
import type { DeadLetter } from '../api.js';
import { type Call, Refusal, route, type Route } from '../route.js';
import { showMessage } from '../show.js';
import { pageOf } from './input.js';

/** Of one that is asked for by itself. */
const LONGEST_PAYLOAD = 100_000;

const storesOf = ({ versions }: Agent): StoreInspection[] => [...versions.current.runtime.stores];
const deadIn = (queues: readonly QueueSummary[]): number => queues.reduce((sum, { dead }) => sum + dead, 0);

/** The queues of each store that answers. Two stores on the same tables have the same ones, which come once. */
export async function storedQueues(agent: Agent): Promise<{ store: string; queues: QueueSummary[] }[]> {
  const counted = distinct(storesOf(agent)).map(async (store) => ({
    store: store.name,
    queues: (await agent.storeCounts.get(store, 'queues', () => store.queues())) ?? [],
  }));
  return Promise.all(counted);
}

export async function deadLetterCount(agent: Agent): Promise<number> {
  return deadIn((await storedQueues(agent)).flatMap(({ queues }) => queues));
}

function distinct(stores: readonly StoreInspection[]): StoreInspection[] {
  return stores.filter((store) => stores.find(({ tables }) => tables === store.tables) === store);
}

function storeNamed(name: string | undefined, agent: Agent): StoreInspection {
  const stores = storesOf(agent);
  const store = stores.find((each) => each.name === name);
  if (store !== undefined) return store;
  const names = stores.map((each) => each.name);
  const hint = names.length === 0 ? 'This context has none.' : suggest(name ?? '', names);
  throw new Refusal(404, `No persistent store is named "${name}". ${hint}`);
}

function show(store: StoreInspection, { message, error, ...rest }: StoredMessage, longest?: number): DeadLetter {
  return {
    store: store.name,
    ...rest,
    error: error && maskSecrets(error),
    message: message && showMessage(message, longest),
  };
}

const missing = ({ params }: Call): Refusal =>
  new Refusal(404, `The store "${params.store}" has no dead letter ${params.id}`);

async function act(verb: 'replay' | 'discard', agent: Agent, call: Call): Promise<true> {
  const { store, id = '' } = call.params;
  if (!(await storeNamed(store, agent)[verb](id))) throw missing(call);
  agent.log.info({ store, deadLetter: id }, `An operator ${verb === 'replay' ? 'replayed' : 'deleted'} a dead letter`);
  agent.storeCounts.forget();
  return true;
}

export const deadLetterRoutes: readonly Route[] = [
  route('GET /api/stores', {
    run: (agent) => ({ stores: distinct(storesOf(agent)).map(({ name, location }) => ({ name, location })) }),
  }),
  route('GET /api/dead-letters', {
    async run(agent, call) {
      const { store: name, queue } = call.query;
      const { offset, limit } = pageOf(call);
      const items: DeadLetter[] = [];
      let total = 0;
      for (const store of name === undefined ? distinct(storesOf(agent)) : [storeNamed(name, agent)]) {
        const page = { offset: Math.max(offset - total, 0), limit: limit - items.length };
        total += deadIn((await store.queues()).filter((each) => queue === undefined || each.queue === queue));
        if (page.limit > 0) items.push(...(await store.deadLetters(queue, page)).map((each) => show(store, each)));
      }
      return { total, items };
    },
  }),
  route('GET /api/dead-letters/:store/:id', {
    async run(agent, call) {
      const store = storeNamed(call.params.store, agent);
      const found = await store.deadLetter(call.params.id as string);
      if (found === undefined) throw missing(call);
      return show(store, found, LONGEST_PAYLOAD);
    },
  }),
  route('POST /api/dead-letters/:store/:id/replay', {
    run: async (agent, call) => ({ replayed: await act('replay', agent, call) }),
  }),
  route('DELETE /api/dead-letters/:store/:id', {
    run: async (agent, call) => ({ deleted: await act('discard', agent, call) }),
  }),
];
