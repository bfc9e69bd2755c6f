import type { Namespace } from '../../../config/vocabulary.js';
import { splitter } from './splitter.js';

export const grouping: Namespace = { elements: [splitter] };
