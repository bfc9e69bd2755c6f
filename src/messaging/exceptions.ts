import type { Message } from './message.js';

/**
 * An error that answers to a Java class name. Subclasses restate `javaName`, and their JavaScript hierarchy is their
 * Java one. Any other error, such as a handler's `TypeError`, counts as a `RuntimeException`.
 */
export class Throwable extends Error {
  static readonly javaName: string = 'java.lang.Throwable';

  constructor(message?: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    const name = Object.hasOwn(new.target, 'javaName') ? simpleName(new.target.javaName) : new.target.name;
    Object.defineProperty(this, 'name', { value: name, writable: true, configurable: true });
  }
}

// No regular expression: an error may be made with the stack all but full, where compiling one ends the process.
function simpleName(javaName: string): string {
  return javaName.slice(Math.max(javaName.lastIndexOf('.'), javaName.lastIndexOf('$')) + 1);
}

export class Exception extends Throwable {
  static override readonly javaName: string = 'java.lang.Exception';
}

export class RuntimeException extends Exception {
  static override readonly javaName: string = 'java.lang.RuntimeException';
}

export class IllegalArgumentException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.IllegalArgumentException';
}

export class IllegalStateException extends RuntimeException {
  static override readonly javaName: string = 'java.lang.IllegalStateException';
}

export class IOException extends Exception {
  static override readonly javaName: string = 'java.io.IOException';
}

export class RejectedExecutionException extends RuntimeException {
  static override readonly javaName: string = 'java.util.concurrent.RejectedExecutionException';
}

export class TaskRejectedException extends RejectedExecutionException {
  static override readonly javaName: string = 'org.springframework.core.task.TaskRejectedException';
}

export class NoSuchBeanDefinitionException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.beans.factory.NoSuchBeanDefinitionException';
}

export class MessagingException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.messaging.MessagingException';
  readonly failedMessage: Message | undefined;

  constructor(message?: string, failedMessage?: Message, cause?: unknown) {
    super(message, cause);
    this.failedMessage = failedMessage;
  }
}

export class MessageHandlingException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.messaging.MessageHandlingException';
}

export class MessageDeliveryException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.messaging.MessageDeliveryException';
}

export class AggregateMessageDeliveryException extends MessageDeliveryException {
  static override readonly javaName: string =
    'org.springframework.integration.dispatcher.AggregateMessageDeliveryException';
  readonly aggregatedExceptions: readonly unknown[];

  constructor(message: string, failedMessage: Message, failures: readonly unknown[]) {
    super(message, failedMessage, failures[0]);
    this.aggregatedExceptions = failures;
  }
}

export class MessageTimeoutException extends MessageDeliveryException {
  static override readonly javaName: string = 'org.springframework.integration.MessageTimeoutException';
}

export class MessageDispatchingException extends MessageDeliveryException {
  static override readonly javaName: string = 'org.springframework.integration.MessageDispatchingException';
}

export class MessageRejectedException extends MessageHandlingException {
  static override readonly javaName: string = 'org.springframework.integration.MessageRejectedException';
}

export class MessageTransformationException extends MessagingException {
  static override readonly javaName: string =
    'org.springframework.integration.transformer.MessageTransformationException';
}

export class PartialSuccessException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.integration.support.PartialSuccessException';

  constructor(
    message: string,
    failedMessage: Message,
    cause: unknown,
    readonly partialResults: readonly unknown[] = [],
    readonly derivedInput: readonly unknown[] = [],
  ) {
    super(message, failedMessage, cause);
  }
}

export class ReplyRequiredException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.integration.handler.ReplyRequiredException';
}

export class DestinationResolutionException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.messaging.core.DestinationResolutionException';
}

export class MessageConversionException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.messaging.converter.MessageConversionException';
}
