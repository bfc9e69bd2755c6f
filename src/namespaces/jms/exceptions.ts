import { JavaType } from '../../expression/index.js';
import { RuntimeException } from '../../messaging/exceptions.js';

export class JmsException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.jms.JmsException';
}

export class UncategorizedJmsException extends JmsException {
  static override readonly javaName: string = 'org.springframework.jms.UncategorizedJmsException';
}

export class InvalidDestinationException extends JmsException {
  static override readonly javaName: string = 'org.springframework.jms.InvalidDestinationException';
}

export class JmsSecurityException extends JmsException {
  static override readonly javaName: string = 'org.springframework.jms.JmsSecurityException';
}

export class MessageConversionException extends JmsException {
  static override readonly javaName: string = 'org.springframework.jms.support.converter.MessageConversionException';
}

export class JmsTimeoutException extends JmsException {
  static override readonly javaName: string = 'org.springframework.integration.jms.JmsTimeoutException';
}

/** There is no connection, or it broke before the broker answered. */
export class ConnectionFailure extends UncategorizedJmsException {
  override name = 'UncategorizedJmsException';
}

/** The port belongs to something that does not speak AMQP 1.0, which no retry will change. */
export class WrongProtocol extends UncategorizedJmsException {
  override name = 'UncategorizedJmsException';

  constructor(
    readonly fact: string,
    readonly fix: string,
  ) {
    super(`${fact}. ${fix}`);
  }
}

export const EXCEPTION_TYPES = [
  JmsException,
  UncategorizedJmsException,
  InvalidDestinationException,
  JmsSecurityException,
  MessageConversionException,
  JmsTimeoutException,
].map((Class) => JavaType.of(Class.javaName, Class));
