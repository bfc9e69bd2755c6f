import type { Namespace } from '../../config/vocabulary.js';
import { eventAdapter } from '../../container/build/event-adapter.js';
import { JavaType } from '../../expression/index.js';
import { EVENT_TYPES, IpIntegrationEvent } from './events.js';
import { wrapperClasses } from './tcp/client-wrappers.js';
import { connectionFactory, factoryClasses } from './tcp/factory-element.js';
import { framingClasses } from './tcp/framing-beans.js';
import { tcpInboundChannelAdapter, tcpInboundGateway } from './tcp/inbound.js';
import { SoftEndOfStreamException } from './tcp/inbox.js';
import { interceptorChainClass } from './tcp/interceptors.js';
import { mapperClasses } from './tcp/mapper.js';
import { tcpOutboundChannelAdapter, tcpOutboundGateway } from './tcp/outbound.js';
import { securityClasses } from './tcp/security.js';
import { udpInboundChannelAdapter } from './udp/inbound.js';
import { udpOutboundChannelAdapter } from './udp/outbound.js';

const connectionEvents = eventAdapter(
  'tcp-connection-event-inbound-channel-adapter',
  { summary: 'Sends a message for each event of a connection.', replacedBy: 'int-event:inbound-channel-adapter' },
  IpIntegrationEvent,
);

const HEADERS = {
  HOSTNAME: 'ip_hostname',
  IP_ADDRESS: 'ip_address',
  PORT: 'ip_port',
  PACKET_ADDRESS: 'ip_packetAddress',
  ACK_ADDRESS: 'ip_ackTo',
  ACK_ID: 'ip_ackId',
  CONNECTION_ID: 'ip_connectionId',
  ACTUAL_CONNECTION_ID: 'ip_actualConnectionId',
  LOCAL_ADDRESS: 'ip_localInetAddress',
  REMOTE_PORT: 'ip_tcp_remotePort',
};

export const namespace: Namespace = {
  elements: [
    connectionFactory,
    tcpInboundChannelAdapter,
    tcpInboundGateway,
    tcpOutboundChannelAdapter,
    tcpOutboundGateway,
    connectionEvents,
    udpInboundChannelAdapter,
    udpOutboundChannelAdapter,
  ],
  classes: [
    ...factoryClasses,
    ...wrapperClasses,
    ...framingClasses,
    ...mapperClasses,
    ...securityClasses,
    interceptorChainClass,
  ],
  types: [
    ...EVENT_TYPES,
    JavaType.of('org.springframework.integration.ip.IpHeaders', HEADERS),
    JavaType.of(SoftEndOfStreamException.javaName, SoftEndOfStreamException),
  ],
};
