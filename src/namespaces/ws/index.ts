import type { Namespace } from '../../config/vocabulary.js';
import { headerEnricher, namedHeader } from '../../container/build/header-enricher.js';
import { JavaType } from '../../expression/index.js';
import { ATTACHMENT_TYPES } from './attachments.js';
import { clientClasses } from './client-beans.js';
import * as errors from './errors.js';
import { QName } from './fault.js';
import { mapperClasses, SOAP_ACTION } from './header-mapper.js';
import { gatewayClasses, inboundGateway } from './inbound-gateway.js';
import { interceptorClasses } from './interceptors.js';
import { outboundGateway } from './outbound-gateway.js';
import { serverClasses } from './server-beans.js';
import { SoapMessage } from './soap-message.js';
import { validatingInterceptor } from './validating.js';
import { SOAP_11, SOAP_12 } from './version.js';

export const namespace: Namespace = {
  elements: [
    inboundGateway,
    outboundGateway,
    headerEnricher('Sets the headers that SOAP gateways read.', [
      namedHeader('soap-action', SOAP_ACTION, 'The action of the request.'),
    ]),
  ],
  classes: [
    ...clientClasses,
    ...serverClasses,
    ...gatewayClasses,
    ...mapperClasses,
    ...interceptorClasses,
    validatingInterceptor,
  ],
  types: [
    ...ATTACHMENT_TYPES,
    ...Object.values(errors).map((Class) => JavaType.of(Class.javaName, Class)),
    JavaType.of('org.springframework.ws.WebServiceMessage', SoapMessage),
    JavaType.of('org.springframework.ws.soap.SoapMessage', SoapMessage),
    JavaType.of('org.springframework.ws.soap.SoapVersion', { SOAP_11, SOAP_12 }),
    JavaType.of('org.springframework.integration.ws.WebServiceHeaders', { PREFIX: 'ws_', SOAP_ACTION }),
    JavaType.of('javax.xml.namespace.QName', QName),
  ],
};
