// The public API. Every export is a promise to keep it working, so add sparingly.
export { type Context, type ContextOptions, load } from './embedding/load.js';
export { File } from './expression/java/file.js';
export {
  Exception,
  IllegalArgumentException,
  IllegalStateException,
  IOException,
  MessageDeliveryException,
  MessageHandlingException,
  MessagingException,
  RuntimeException,
} from './messaging/exceptions.js';
export { ErrorMessage, Message, message, type MessageHeaders } from './messaging/message.js';
export { ManagedAttribute, ManagedResource } from './messaging/managed-resource.js';
export { ManagedOperation } from './messaging/operations.js';
export { Publisher, type PublisherOptions } from './messaging/publisher.js';
export {
  Aggregator,
  Autowired,
  Bean,
  BridgeFrom,
  BridgeTo,
  Component,
  Configuration,
  CorrelationStrategy,
  EndpointId,
  Filter,
  InboundChannelAdapter,
  MessageEndpoint,
  MessagingGateway,
  ReleaseStrategy,
  Router,
  Service,
  ServiceActivator,
  Splitter,
  Transformer,
  Value,
} from './container/build/decorators.js';
export { Gateway, type GatewayOptions } from './container/build/gateway-decorator.js';
export type { MultiValueMap } from './protocols/http/multi-value-map.js';
export { ServerSentEvent } from './protocols/http/server-sent-event.js';
export type { MultipartFile } from './protocols/http/server/multipart-file.js';
