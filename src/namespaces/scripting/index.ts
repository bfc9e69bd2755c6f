import type { Namespace } from '../../config/vocabulary.js';
import { script } from './script.js';

export const namespace: Namespace = { elements: [script] };
