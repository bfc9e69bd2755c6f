import type { Namespace } from '../../config/vocabulary.js';
import { dataSourceClasses } from './data-sources.js';
import { inboundChannelAdapter } from './inbound-channel-adapter.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';
import { parameterClasses } from './parameters.js';
import { procedureElements } from './procedures/elements.js';
import { mapperClasses } from './rows.js';
import { types } from './sql-types.js';
import { messageStore, storeClasses } from './stores.js';
import { templateClasses } from './template.js';

export const namespace: Namespace = {
  elements: [inboundChannelAdapter, outboundChannelAdapter, outboundGateway, ...procedureElements, messageStore],
  classes: [...dataSourceClasses, ...templateClasses, ...parameterClasses, ...mapperClasses, ...storeClasses],
  types,
};
