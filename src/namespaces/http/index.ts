import type { Namespace } from '../../config/vocabulary.js';
import { converterClasses } from '../../protocols/http/converter-beans.js';
import { headerMapperClass } from '../../protocols/http/header-mapper.js';
import { HTTP_TYPES } from '../../protocols/http/types.js';

export const namespace: Namespace = {
  elements: [],
  classes: [headerMapperClass, ...converterClasses],
  types: HTTP_TYPES,
};
