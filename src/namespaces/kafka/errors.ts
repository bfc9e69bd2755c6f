import { MessagingException, RuntimeException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';

export class KafkaException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.kafka.KafkaException';
}

export class KafkaReplyTimeoutException extends KafkaException {
  static override readonly javaName: string = 'org.springframework.kafka.requestreply.KafkaReplyTimeoutException';
}

export class ConversionException extends KafkaException {
  static override readonly javaName: string = 'org.springframework.kafka.support.converter.ConversionException';
}

export class DeserializationException extends KafkaException {
  static override readonly javaName: string = 'org.springframework.kafka.support.serializer.DeserializationException';
}

export class SerializationException extends RuntimeException {
  static override readonly javaName: string = 'org.apache.kafka.common.errors.SerializationException';
}

export class TimeoutException extends RuntimeException {
  static override readonly javaName: string = 'org.apache.kafka.common.errors.TimeoutException';
}

export class RecordTooLargeException extends RuntimeException {
  static override readonly javaName: string = 'org.apache.kafka.common.errors.RecordTooLargeException';
}

export class KafkaSendFailureException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.integration.kafka.support.KafkaSendFailureException';

  constructor(
    message: Message,
    readonly record: unknown,
    cause: Error,
  ) {
    super(cause.message, message, cause);
  }
}
