// What waits in a node: the messages of a queue or a delayer, or the groups of an aggregator or a resequencer.
import type { Node } from '../config/graph/graph.js';
import type { Message } from '../messaging/message.js';
import { QueueChannel } from '../messaging/queue-channel.js';
import type { GroupSummary, Page, StoreInspection } from '../messaging/store-inspection.js';
import { isPersistent } from '../container/build/default-store.js';
import type { MessageGroupStore } from '../stores/group-store.js';
import { keepers } from '../stores/keepers.js';
import { type MessageGroup, sequenceNumber, sequenceSize } from '../stores/message-group.js';
import type { Inspection } from '../stores/persistent/inspection.js';
import { shownName, storedName } from '../stores/persistent/names.js';
import { PersistentChannel } from '../stores/persistent/persistent-channel.js';
import type { PersistentMessageStore } from '../stores/persistent/persistent-message-store.js';
import type { Storage } from '../stores/persistent/storage.js';
import type { Agent } from './agent.js';
import type { Group, Listing, NodeLive, QueueRow, WaitingMessage } from './api.js';
import { shortText, showMessage } from './show.js';
import type { StoreCounts } from './store-counts.js';

export type Figures = Pick<NodeLive, 'waiting' | 'capacity' | 'groups' | 'deadLetters' | 'persistent'>;

export interface Holding {
  readonly kind: QueueRow['kind'];
  figures(): Figures | Promise<Figures>;
  oldest(): number | undefined | Promise<number | undefined>;
  messages?(page: Page): Listing<WaitingMessage> | Promise<Listing<WaitingMessage>>;
  groups?(page: Page): Listing<Group> | Promise<Listing<Group>>;
}

const [MOST_MISSING, MOST_MEMBERS] = [100, 10];
const GROUP_PAGE = 500;

export function holdingOf(node: Node, { view, storeCounts }: Agent): Holding | undefined {
  const inspectionOf = (storage: Storage): StoreInspection =>
    [...view.context.runtime.stores].find((each) => (each as Inspection).storage === storage) as StoreInspection;
  const channel = view.channelOf(node);
  if (channel instanceof PersistentChannel) {
    const { storage, name } = channel.queue;
    return storedQueue('queue', inspectionOf(storage), shownName(name), storeCounts, finite(channel.capacity));
  }
  if (channel instanceof QueueChannel) return memoryQueue(channel);
  const keeper = node.parts.map((part) => keepers.get(part)).find(Boolean);
  if (keeper === undefined) return undefined;
  const { store, owner } = keeper;
  if (!isPersistent(store)) return (node.pattern === 'delayer' ? memoryDelays : memoryGroups)(store, owner);
  const inspection = inspectionOf(store.storage);
  if (node.pattern !== 'delayer') return storedGroups(store, owner, inspection, storeCounts);
  return storedQueue('delayer', inspection, shownName(storedName(`delayer/${owner}`)), storeCounts);
}

const finite = (capacity: number): number | undefined => (capacity < 2 ** 31 - 1 ? capacity : undefined);
const madeAt = (message: Message | undefined): number | undefined => message?.header('timestamp') as number | undefined;
const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);
const least = (times: readonly number[]): number | undefined =>
  times.length === 0 ? undefined : times.reduce((a, b) => Math.min(a, b));

function pageOf<T>(items: Iterable<T>, { offset, limit }: Page): T[] {
  const page = [];
  let index = 0;
  for (const item of items) {
    if (index++ >= offset) page.push(item);
    if (page.length >= limit) break;
  }
  return page;
}

function memoryQueue(channel: QueueChannel): Holding {
  return {
    kind: 'queue',
    figures: () => ({ waiting: channel.queueSize, capacity: finite(channel.capacity) }),
    oldest: () => madeAt(pageOf(channel.held(), { offset: 0, limit: 1 })[0]),
    messages: (page) => ({
      total: channel.queueSize,
      items: pageOf(channel.held(), page).map((message) => ({ message: showMessage(message) })),
    }),
  };
}

function openIn(store: MessageGroupStore, owner: string): MessageGroup[] {
  const open = [];
  for (const group of store.volatileGroups()) if (group.size() > 0 && store.ownerOf(group) === owner) open.push(group);
  return open;
}

function memoryDelays(store: MessageGroupStore, owner: string): Holding {
  return {
    kind: 'delayer',
    figures: () => ({ waiting: openIn(store, owner).length }),
    oldest: () => least(openIn(store, owner).map(({ timestamp }) => timestamp)),
    messages(page) {
      const all = openIn(store, owner);
      const show = ({ one, deadline, failures }: MessageGroup): WaitingMessage => ({
        message: showMessage(one as Message),
        due: deadline,
        failures,
      });
      return { total: all.length, items: pageOf(all, page).map(show) };
    },
  };
}

function memoryGroups(store: MessageGroupStore, owner: string): Holding {
  return {
    kind: 'groups',
    figures() {
      const all = openIn(store, owner);
      return { groups: all.length, waiting: sum(all.map((group) => group.size())) };
    },
    oldest: () => least(openIn(store, owner).map(({ timestamp }) => timestamp)),
    groups(page) {
      const all = openIn(store, owner);
      return { total: all.length, items: pageOf(all, page).map(showGroup) };
    },
  };
}

function storedQueue(
  kind: Holding['kind'],
  store: StoreInspection,
  name: string,
  counts: StoreCounts,
  capacity?: number,
): Holding {
  const figures = async (): Promise<Figures> => ({
    persistent: true,
    capacity,
    ...(await queueFigures(store, name, counts)),
  });
  const next = async (): Promise<number | undefined> =>
    madeAt((await store.browse(name, { offset: 0, limit: 1 }))[0]?.message);
  return {
    kind,
    figures,
    oldest: () => counts.get(store, `oldest in ${name}`, next),
    async messages(page) {
      const items = (await store.browse(name, page)).map(({ message, time, failures }) => ({
        message: message && showMessage(message),
        due: time,
        failures,
      }));
      const { waiting = 0 } = await figures();
      const seen = page.offset + items.length;
      return {
        total: items.length > 0 && items.length < page.limit ? seen : Math.max(waiting, items.length && seen),
        items,
      };
    },
  };
}

async function queueFigures(store: StoreInspection, name: string, counts: StoreCounts): Promise<Figures> {
  const all = await counts.get(store, 'queues', () => store.queues());
  const own = all?.find(({ queue }) => queue === name) ?? { waiting: 0, claimed: 0, dead: 0 };
  // A message that is claimed has not left the store, and comes again if its flow fails.
  return all === undefined ? {} : { waiting: own.waiting + own.claimed, deadLetters: own.dead };
}

function storedGroups(
  store: PersistentMessageStore,
  owner: string,
  inspection: StoreInspection,
  counts: StoreCounts,
): Holding {
  const space = shownName(store.space);
  const list = async (): Promise<GroupSummary[]> => {
    const open: GroupSummary[] = [];
    // The markers of completed groups may be many, and need not be read once every message is accounted for.
    let left = await store.getMessageCountForAllMessageGroups();
    for (let after: string | undefined = ''; after !== undefined && left > 0;) {
      const page: GroupSummary[] = await inspection.groups(space, after, GROUP_PAGE);
      open.push(...page.filter(({ size }) => size > 0));
      left -= sum(page.map(({ size }) => size));
      after = page[GROUP_PAGE - 1]?.key;
    }
    return open;
  };
  const own = (all: readonly GroupSummary[]): GroupSummary[] => all.filter((each) => each.owner === owner);
  const known = async (): Promise<GroupSummary[] | undefined> => {
    const all = await counts.get(inspection, `groups in ${space}`, list);
    return all && own(all);
  };
  return {
    kind: 'groups',
    async figures() {
      const [all, { deadLetters }] = await Promise.all([known(), queueFigures(inspection, `groups/${owner}`, counts)]);
      return { persistent: true, deadLetters, groups: all?.length, waiting: all && sum(all.map(({ size }) => size)) };
    },
    oldest: async () => least((await known())?.map(({ created }) => created) ?? []),
    async groups(page) {
      const all = own(await list()).sort((a, b) => a.created - b.created);
      const items = [];
      for (const { groupId } of pageOf(all, page)) items.push(await store.getMessageGroup(groupId));
      return { total: all.length, items: items.filter((group) => group.size() > 0).map(showGroup) };
    },
  };
}

function showGroup(group: MessageGroup): Group {
  const { messages } = group;
  const expected = sequenceSize(messages[0] as Message) || undefined;
  const present = new Set(messages.map(sequenceNumber));
  const last = expected ?? [...present].reduce((a, b) => Math.max(a, b), 0);
  const missing = [];
  for (let next = group.lastReleasedMessageSequenceNumber + 1; next <= last && missing.length < MOST_MISSING; next++) {
    if (!present.has(next)) missing.push(next);
  }
  return {
    id: shortText(group.groupId),
    size: messages.length,
    expected,
    missing,
    created: group.timestamp,
    modified: group.lastModified,
    deadline: group.deadline,
    messages: messages.slice(0, MOST_MEMBERS).map((each) => showMessage(each)),
  };
}
