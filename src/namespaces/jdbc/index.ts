import type { Namespace } from '../../config/vocabulary.js';
import { dataSourceClasses } from './data-sources.js';
import { messageStore, storeClasses } from './stores.js';

export const namespace: Namespace = {
  elements: [messageStore],
  classes: [...dataSourceClasses, ...storeClasses],
};
