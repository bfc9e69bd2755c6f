import type { Namespace } from '../../config/vocabulary.js';
import { dataSourceClasses } from './data-sources.js';

export const namespace: Namespace = {
  elements: [],
  classes: [...dataSourceClasses],
};
