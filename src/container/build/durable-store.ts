// --durable: an embedded store for each queue, aggregator, resequencer and delayer that names none.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { DATA_DIRECTORY } from '../../config/options.js';
import { displayPath } from '../../config/source.js';
import { embeddedDatabase } from './database.js';
import { inspect, openStorage } from '../../stores/persistent/beans.js';
import type { Inspection } from '../../stores/persistent/inspection.js';
import { PersistentMessageStore } from '../../stores/persistent/persistent-message-store.js';
import { sqlBackend } from '../../stores/persistent/sql/backend.js';
import type { Storage } from '../../stores/persistent/storage.js';

const NAME = 'durable';

function embedded(context: BuildContext): { storage: Storage; inspection: Inspection } {
  const file = path.resolve(context.options.dataDir ?? DATA_DIRECTORY, 'store.db');
  try {
    // What messages carry is nobody else's to read.
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  } catch (error) {
    const fix = 'Name a folder that can be written to, with --data-dir.';
    throw new Problem('SI2520', `--durable has no place for its store: ${(error as Error).message}`, fix);
  }
  const backend = { ...sqlBackend(embeddedDatabase(file, context)), label: displayPath(file) };
  const storage = openStorage(backend, {}, context);
  return { storage, inspection: inspect(NAME, storage) };
}

/** @param hasGroups Whether the element keeps groups, which are then its own, as they are in memory. */
export function durableStore(context: BuildContext, hasGroups: boolean): PersistentMessageStore {
  const { storage, inspection } = context.service(embedded);
  const store = new PersistentMessageStore(context.identity, storage, `endpoint/${context.identity}`);
  if (hasGroups) inspection.spaces.add(store.space);
  return store;
}
