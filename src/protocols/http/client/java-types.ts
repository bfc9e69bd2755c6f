// The Java classes that expressions build a request from.
import { File, JavaType, toText } from '../../../expression/index.js';
import { SERVER_SENT_EVENT } from '../streams.js';
import { CLIENT_ERROR_TYPES } from './errors.js';

/** A URL that is already encoded, and so is not a template. */
export class URI {
  constructor(private readonly text: string) {}

  static create(text: string): URI {
    return new URI(text);
  }

  toString(): string {
    return toText(this.text);
  }
}

export const CLIENT_TYPES: readonly JavaType[] = [
  ...CLIENT_ERROR_TYPES,
  SERVER_SENT_EVENT,
  JavaType.of('java.net.URI', URI),
  JavaType.of('org.springframework.core.io.FileSystemResource', File),
  ...['java.net.Proxy.Type', 'java.net.Proxy$Type'].map((name) => JavaType.of(name, { HTTP: 'HTTP', SOCKS: 'SOCKS' })),
];
