// The decorators for beans and endpoints. What they declare is read from the source, before any module runs, by
// config/decorators. Running them only notes which member has which.
import { marking, type OnMethod } from '../../messaging/marks.js';
import type * as options from './decorator-options.js';

type OnClass = (target: abstract new (...args: never[]) => unknown, context?: ClassDecoratorContext) => void;

/** The second form is that of `experimentalDecorators`. */
interface OnField {
  (
    value: unknown,
    context: ClassFieldDecoratorContext | ClassSetterDecoratorContext | ClassAccessorDecoratorContext,
  ): void;
  (prototype: object, name: string, descriptor?: PropertyDescriptor): void;
}

const onClass = (): OnClass => () => undefined;

const onMember =
  (decorator: string) =>
  (given: unknown = {}): OnMethod & OnField =>
    marking(decorator, given);

/** Makes the class a bean, if `<context:component-scan>` finds it. By default its name has a lower-case initial. */
export const Component: (name?: string) => OnClass = onClass;
/** As `@Component`. */
export const Service: (name?: string) => OnClass = onClass;
/** As `@Component`, for a class with endpoints. Its subclasses are found too. */
export const MessageEndpoint: (name?: string) => OnClass = onClass;
/** As `@Component`, for a class with `@Bean` members. */
export const Configuration: (name?: string) => OnClass = onClass;
/** Makes the class a gateway: each method sends a message and gives a promise of the reply. No body runs. */
export const MessagingGateway: (options?: options.MessagingGatewayOptions | string) => OnClass = onClass;

/** Sets the field to a bean: by default, the one of its own name. */
export const Autowired: (options?: options.AutowiredOptions | string) => OnField = onMember('Autowired');
/** Sets the field from text with `${…}` or `#{…}`, converted to the type of its initial value. */
export const Value: (text: string) => OnField = onMember('Value');

/** On a method, makes its result a bean. On a field, declares the channel or the poller that the options describe. */
export function Bean(options?: options.BeanOptions | string): OnMethod;
export function Bean(options: options.DeclaredBeanOptions): OnField;
export function Bean(given: unknown = {}): OnMethod & OnField {
  // One method may call another, and must then get the bean itself and not a second one.
  const made = new WeakMap<object, unknown>();
  return marking(
    'Bean',
    given,
    (method) =>
      function (...args) {
        if (!made.has(this)) made.set(this, method.apply(this, args));
        return made.get(this);
      },
  );
}

/** Calls the method with each message, and sends on the result if there is one. */
export const ServiceActivator: (options?: options.ServiceActivatorOptions) => OnMethod = onMember('ServiceActivator');
/** Replaces the payload, or the whole message, with what the method returns. */
export const Transformer: (options?: options.TransformerOptions) => OnMethod = onMember('Transformer');
/** Passes on the messages for which the method returns true. */
export const Filter: (options?: options.FilterOptions) => OnMethod = onMember('Filter');
/** Sends each message to the channels that the method names. */
export const Router: (options?: options.RouterOptions) => OnMethod = onMember('Router');
/** Sends each item of what the method returns as a message of its own. */
export const Splitter: (options?: options.SplitterOptions) => OnMethod = onMember('Splitter');
/** Combines each group of messages with the method, which is called as `(payloads, messages)`. */
export const Aggregator: (options?: options.AggregatorOptions) => OnMethod = onMember('Aggregator');
/** Marks the method that gives the key of a message's group, for the aggregators of its class. */
export const CorrelationStrategy: (options?: options.Bound) => OnMethod = onMember('CorrelationStrategy');
/** Marks the method that says when a group is ready. It is called as `(payloads, messages)`. */
export const ReleaseStrategy: () => OnMethod = onMember('ReleaseStrategy');
/** Polls the method, and sends each result that is not null or undefined. */
export const InboundChannelAdapter: (options: options.InboundChannelAdapterOptions | string) => OnMethod =
  onMember('InboundChannelAdapter');
/** On a `@Bean` that is a channel: passes the messages of another channel to it. */
export const BridgeFrom: (options: (options.BridgeOptions & { readonly value: string }) | string) => OnField =
  onMember('BridgeFrom');
/** On a `@Bean` that is a channel: passes its messages to another channel, or else to their reply channel. */
export const BridgeTo: (options?: options.BridgeOptions | string) => OnField = onMember('BridgeTo');
/** Names the endpoint of this member, in place of `bean.method.serviceActivator` or the like. */
export const EndpointId: (id: string) => OnMethod & OnField = onMember('EndpointId');
