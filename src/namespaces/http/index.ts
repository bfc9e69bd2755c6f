import type { Namespace } from '../../config/vocabulary.js';
import { clientClasses } from '../../protocols/http/client/client-beans.js';
import { factoryClasses } from '../../protocols/http/client/factory-beans.js';
import { CLIENT_TYPES } from '../../protocols/http/client/java-types.js';
import { converterClasses } from '../../protocols/http/converter-beans.js';
import { headerMapperClass } from '../../protocols/http/header-mapper.js';
import { HTTP_TYPES } from '../../protocols/http/types.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';

export const namespace: Namespace = {
  elements: [outboundChannelAdapter, outboundGateway],
  classes: [headerMapperClass, ...converterClasses, ...clientClasses, ...factoryClasses],
  types: [...HTTP_TYPES, ...CLIENT_TYPES],
};
