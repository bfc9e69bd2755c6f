import type { Namespace } from '../../../config/vocabulary.js';
import { aggregator } from './aggregator.js';
import { resequencer } from './resequencer.js';
import { splitter } from './splitter.js';
import { storeClasses } from './store-classes.js';
import { strategyClasses } from './strategy-classes.js';

export const grouping: Namespace = {
  elements: [splitter, aggregator, resequencer],
  classes: [...storeClasses, ...strategyClasses],
};
