import type { Namespace } from '../../config/vocabulary.js';
import { clientClasses } from '../../protocols/http/client/client-beans.js';
import { factoryClasses } from '../../protocols/http/client/factory-beans.js';
import { CLIENT_TYPES } from '../../protocols/http/client/java-types.js';
import { converterClasses } from '../../protocols/http/converter-beans.js';
import { headerMapperClass } from '../../protocols/http/header-mapper.js';
import { accessClasses } from '../../protocols/http/server/access.js';
import { httpInbound } from '../../protocols/http/server/elements.js';
import { uploadClasses } from '../../protocols/http/server/uploads.js';
import { viewClasses } from '../../protocols/http/server/view-beans.js';
import { HTTP_TYPES } from '../../protocols/http/types.js';
import { xmlConverterClasses } from '../../protocols/http/xml-converters.js';
import { controlBusController, graphController } from './controllers.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';

export const namespace: Namespace = {
  elements: [...httpInbound, outboundChannelAdapter, outboundGateway, graphController, controlBusController],
  classes: [
    headerMapperClass,
    ...converterClasses,
    ...xmlConverterClasses,
    ...uploadClasses,
    ...accessClasses,
    ...viewClasses,
    ...clientClasses,
    ...factoryClasses,
  ],
  types: [...HTTP_TYPES, ...CLIENT_TYPES],
};
