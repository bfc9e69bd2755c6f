import type { Namespace } from '../../../config/vocabulary.js';
import { aggregator } from './aggregator.js';
import { barrier } from './barrier.js';
import { claimCheckIn, claimCheckOut } from './claim-check.js';
import { delayer } from './delayer.js';
import { idempotentReceiver, metadataStoreSelector } from './idempotent-receiver.js';
import { reaper } from './reaper.js';
import { resequencer } from './resequencer.js';
import { splitter } from './splitter.js';
import { storeClasses } from './store-classes.js';
import { strategyClasses } from './strategy-classes.js';

export const grouping: Namespace = {
  elements: [splitter, aggregator, resequencer, barrier, delayer, claimCheckIn, claimCheckOut, idempotentReceiver],
  classes: [...storeClasses, ...strategyClasses, reaper, metadataStoreSelector],
};
