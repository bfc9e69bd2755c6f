import type { Namespace } from '../../../config/vocabulary.js';
import { expressionBundle } from './expression-source.js';
import { defaultHeaderChannelRegistry, HeaderChannelRegistry, REGISTRY_BEAN } from './header-channel-registry.js';
import { headerEnricher } from './header-enricher.js';
import { headerFilter } from './header-filter.js';
import { transformer } from './transformer.js';

export const transforming: Namespace = {
  elements: [transformer, headerEnricher, headerFilter],
  classes: [defaultHeaderChannelRegistry, expressionBundle],
  beans: { [REGISTRY_BEAN]: ({ runtime }) => new HeaderChannelRegistry(runtime) },
};
