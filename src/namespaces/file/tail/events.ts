import { type File, JavaType } from '../../../expression/index.js';
import { IntegrationEvent } from '../../../messaging/events.js';

class FileIntegrationEvent extends IntegrationEvent {}

export class FileTailingEvent extends FileIntegrationEvent {
  constructor(
    source: unknown,
    readonly message: string,
    readonly file: File,
  ) {
    super(source);
  }

  override toString(): string {
    return `${super.toString()} [message=${this.message}, file=${this.file.absolutePath}]`;
  }
}

export class FileTailingIdleEvent extends FileTailingEvent {
  constructor(
    source: unknown,
    file: File,
    readonly idleTime: number,
  ) {
    super(source, 'Idle timeout', file);
  }
}

const OUTER = 'org.springframework.integration.file.tail.FileTailingMessageProducerSupport';

export const eventTypes = [
  JavaType.of('org.springframework.integration.file.event.FileIntegrationEvent', FileIntegrationEvent),
  ...['$', '.'].flatMap((separator) => [
    JavaType.of(`${OUTER}${separator}FileTailingEvent`, FileTailingEvent),
    JavaType.of(`${OUTER}${separator}FileTailingIdleEvent`, FileTailingIdleEvent),
  ]),
];
