import { JavaType } from '../../expression/index.js';
import { IntegrationEvent } from '../../messaging/events.js';

export class IpIntegrationEvent extends IntegrationEvent {}

/** Its source is the connection. */
export class TcpConnectionEvent extends IpIntegrationEvent {
  readonly connectionId: string;

  constructor(
    connection: { readonly connectionId: string },
    readonly connectionFactoryName: string,
    cause?: Error,
  ) {
    super(connection, cause);
    this.connectionId = connection.connectionId;
  }

  override toString(): string {
    return `${super.toString()}, [factory=${this.connectionFactoryName}, connectionId=${this.connectionId}]`;
  }
}

export class TcpConnectionOpenEvent extends TcpConnectionEvent {
  override toString(): string {
    return `${super.toString()} **OPENED**`;
  }
}

export class TcpConnectionCloseEvent extends TcpConnectionEvent {
  override toString(): string {
    return `${super.toString()} **CLOSED**`;
  }
}

export class TcpConnectionExceptionEvent extends TcpConnectionEvent {}

/** A client could not connect. */
export class TcpConnectionFailedEvent extends IpIntegrationEvent {}

export class TcpConnectionServerExceptionEvent extends IpIntegrationEvent {}

/** A message has no connection to go to, or a reply no request. */
export class TcpConnectionFailedCorrelationEvent extends IpIntegrationEvent {
  constructor(
    source: unknown,
    readonly connectionId: unknown,
    cause: Error,
  ) {
    super(source, cause);
  }
}

export class TcpDeserializationExceptionEvent extends IpIntegrationEvent {
  readonly offset: number;

  /** @param buffer What there was of the frame. */
  constructor(
    source: unknown,
    cause: Error,
    readonly buffer: Buffer,
  ) {
    super(source, cause);
    this.offset = buffer.length;
  }
}

class ListeningEvent extends IpIntegrationEvent {
  constructor(
    source: unknown,
    readonly port: number,
  ) {
    super(source);
  }
}

export class TcpConnectionServerListeningEvent extends ListeningEvent {}

export class UdpServerListeningEvent extends ListeningEvent {}

const PACKAGES = {
  event: { IpIntegrationEvent },
  'tcp.connection': {
    TcpConnectionEvent,
    TcpConnectionOpenEvent,
    TcpConnectionCloseEvent,
    TcpConnectionExceptionEvent,
    TcpConnectionFailedEvent,
    TcpConnectionFailedCorrelationEvent,
    TcpConnectionServerExceptionEvent,
    TcpConnectionServerListeningEvent,
  },
  'tcp.serializer': { TcpDeserializationExceptionEvent },
  udp: { UdpServerListeningEvent },
};

export const EVENT_TYPES = Object.entries(PACKAGES).flatMap(([where, classes]) =>
  Object.entries(classes).map(([name, Class]) =>
    JavaType.of(`org.springframework.integration.ip.${where}.${name}`, Class),
  ),
);
