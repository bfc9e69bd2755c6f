import type { Namespace } from '../../config/vocabulary.js';
import { list, map, properties, set } from './collections.js';
import { constant, propertyPath } from './lookups.js';

export const namespace: Namespace = { elements: [list, set, map, properties, constant, propertyPath] };
