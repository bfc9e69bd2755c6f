import type { Namespace } from '../../../config/vocabulary.js';

export const advice: Namespace = { elements: [] };
