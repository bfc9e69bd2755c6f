import { RuntimeException } from '../../messaging/exceptions.js';
import type { QName, SoapFault } from './fault.js';
import type { SoapMessage } from './soap-message.js';

export class WebServiceException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.ws.WebServiceException';
}

export class SoapMessageCreationException extends WebServiceException {
  static override readonly javaName: string = 'org.springframework.ws.soap.SoapMessageCreationException';
}

export class InvalidXmlException extends WebServiceException {
  static override readonly javaName: string = 'org.springframework.ws.InvalidXmlException';
}

export class WebServiceClientException extends WebServiceException {
  static override readonly javaName: string = 'org.springframework.ws.client.WebServiceClientException';
}

export class WebServiceTransformerException extends WebServiceClientException {
  static override readonly javaName: string = 'org.springframework.ws.client.WebServiceTransformerException';
}

export class WebServiceValidationException extends WebServiceClientException {
  static override readonly javaName: string =
    'org.springframework.ws.client.support.interceptor.WebServiceValidationException';
}

export class WebServiceIOException extends WebServiceClientException {
  static override readonly javaName: string = 'org.springframework.ws.client.WebServiceIOException';
}

export class WebServiceTransportException extends WebServiceIOException {
  static override readonly javaName: string = 'org.springframework.ws.client.WebServiceTransportException';
}

export class WebServiceFaultException extends WebServiceClientException {
  static override readonly javaName: string = 'org.springframework.ws.client.WebServiceFaultException';
  readonly #message: SoapMessage;

  constructor(message: SoapMessage) {
    super(message.faultReason ?? undefined);
    this.#message = message;
  }

  get webServiceMessage(): SoapMessage {
    return this.#message;
  }
}

export class SoapFaultClientException extends WebServiceFaultException {
  static override readonly javaName: string = 'org.springframework.ws.soap.client.SoapFaultClientException';

  get soapFault(): SoapFault | null {
    return this.webServiceMessage.fault;
  }

  get faultCode(): QName | null {
    return this.webServiceMessage.faultCode;
  }

  get faultStringOrReason(): string | null {
    return this.webServiceMessage.faultReason;
  }
}
