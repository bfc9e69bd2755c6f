// --durable: an embedded store for each queue, aggregator, resequencer and delayer that names none.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { BuildContext } from '../../config/build-context.js';
import { DATA_DIRECTORY } from '../../config/options.js';
import { displayPath } from '../../config/source.js';
import { Link } from '../../messaging/link.js';
import { Database } from '../sql/database.js';
import { sqliteDriver } from '../sql/sqlite.js';
import { inspect, openStorage } from './beans.js';
import type { Inspection } from './inspection.js';
import { PersistentMessageStore } from './persistent-message-store.js';
import { sqlBackend } from './sql/backend.js';
import type { Storage } from './storage.js';

const NAME = 'durable';

function embedded(context: BuildContext): { storage: Storage; inspection: Inspection } {
  const file = path.resolve(context.options.dataDir ?? DATA_DIRECTORY, 'store.db');
  const label = displayPath(file);
  // What messages carry is nobody else's to read.
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const database = new Database(sqliteDriver({ file }), new Link(label, context.runtime.log));
  context.onDestroy(() => database.close());
  const storage = openStorage(sqlBackend(database), {}, context);
  return { storage, inspection: inspect(NAME, storage) };
}

/** @param hasGroups Whether the element keeps groups, which are then its own, as they are in memory. */
export function durableStore(context: BuildContext, hasGroups: boolean): PersistentMessageStore {
  const { storage, inspection } = context.service(embedded);
  const store = new PersistentMessageStore(context.identity, storage, `endpoint/${context.identity}`);
  if (hasGroups) inspection.spaces.add(store.space);
  return store;
}
