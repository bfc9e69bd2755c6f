import type { Namespace } from '../../../config/vocabulary.js';
import { transformer } from './transformer.js';

export const transforming: Namespace = { elements: [transformer] };
