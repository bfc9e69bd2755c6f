import type { Namespace } from '../../config/vocabulary.js';

export const namespace: Namespace = {
  elements: [],
};
