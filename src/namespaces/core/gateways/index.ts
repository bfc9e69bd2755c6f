import type { Namespace } from '../../../config/vocabulary.js';

export const gateways: Namespace = { elements: [] };
