import type { Namespace } from '../../../config/vocabulary.js';
import { annotationConfig } from './annotation-config.js';

export const system: Namespace = { elements: [annotationConfig] };
