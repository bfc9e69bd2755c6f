import { MessagingException, RuntimeException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import type { AmqpMessage, Returned } from './amqp-message.js';

export class AmqpException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.amqp.AmqpException';
}

export class AmqpConnectException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.AmqpConnectException';
}

export class AmqpAuthenticationException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.AmqpAuthenticationException';
}

export class AmqpIOException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.AmqpIOException';
}

export class AmqpRejectAndDontRequeueException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.AmqpRejectAndDontRequeueException';
}

export class ImmediateAcknowledgeAmqpException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.ImmediateAcknowledgeAmqpException';
}

export class ImmediateRequeueAmqpException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.ImmediateRequeueAmqpException';
}

export class MessageConversionException extends AmqpException {
  static override readonly javaName: string = 'org.springframework.amqp.support.converter.MessageConversionException';
}

export class ListenerExecutionFailedException extends AmqpException {
  static override readonly javaName: string =
    'org.springframework.amqp.rabbit.support.ListenerExecutionFailedException';

  constructor(
    text: string,
    cause: unknown,
    readonly failedMessage?: AmqpMessage,
  ) {
    super(text, cause);
  }
}

export class NackedAmqpMessageException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.integration.amqp.support.NackedAmqpMessageException';

  constructor(
    failed: Message,
    readonly correlationData: unknown,
    readonly nackReason: string,
  ) {
    super(`the broker did not take the message: ${nackReason}`, failed);
  }
}

export class ReturnedAmqpMessageException extends MessagingException {
  static override readonly javaName: string =
    'org.springframework.integration.amqp.support.ReturnedAmqpMessageException';
  readonly amqpMessage: AmqpMessage;
  readonly replyCode: number;
  readonly replyText: string;
  readonly exchange: string;
  readonly routingKey: string;

  constructor(failed: Message | undefined, { message, replyCode, replyText, exchange, routingKey }: Returned) {
    super(
      `the broker returned the message: ${replyText}, from exchange "${exchange}" with key "${routingKey}"`,
      failed,
    );
    this.amqpMessage = message;
    this.replyCode = replyCode;
    this.replyText = replyText;
    this.exchange = exchange;
    this.routingKey = routingKey;
  }
}
