import type { Namespace } from '../../../config/vocabulary.js';
import { filter } from './filter.js';

export const routing: Namespace = { elements: [filter] };
