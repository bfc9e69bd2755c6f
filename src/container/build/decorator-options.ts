// The options of the decorators: those of Spring's annotations, and the attributes of the same element in XML.
import type { GatewayOptions } from './gateway-decorator.js';

/** Text stands for any value, since it may hold `${…}` or `#{…}`. */
type Flag = boolean | string;
type Amount = number | string;

export interface PollerOptions {
  readonly fixedDelay?: Amount;
  readonly fixedRate?: Amount;
  readonly initialDelay?: Amount;
  readonly timeUnit?: string;
  readonly cron?: string;
  readonly trigger?: string;
  readonly maxMessagesPerPoll?: Amount;
  readonly receiveTimeout?: Amount;
  readonly taskExecutor?: string;
  readonly errorChannel?: string;
  /** The names of beans that advise each poll. */
  readonly adviceChain?: readonly string[];
  readonly transactional?: true | Readonly<Record<string, Flag | Amount>>;
}

/** What a parameter is given. A payload's expression is evaluated on the payload. A header is required by default. */
export type Argument =
  | 'payload'
  | 'headers'
  | 'message'
  | { readonly payload: string }
  | { readonly header: string; readonly required?: boolean };

export interface Bound {
  /** Stands in for `@Payload` and `@Header`: an entry for each parameter. By default `['payload', 'message']`. */
  readonly args?: readonly Argument[];
}

interface Endpoint {
  readonly autoStartup?: Flag;
  readonly phase?: Amount;
  readonly role?: string;
  readonly sendTimeout?: Amount;
  /** Its settings, or the name of a poller. */
  readonly poller?: PollerOptions | string;
}

interface Consumer extends Endpoint {
  /** Without it there is no endpoint, and the decorator only says which method an XML element calls. */
  readonly inputChannel?: string;
  readonly order?: Amount;
}

export interface TransformerOptions extends Consumer, Bound {
  /** By default, replies go to the `replyChannel` header. */
  readonly outputChannel?: string;
  /** The names of beans that advise the method. The first is the outermost. */
  readonly adviceChain?: readonly string[];
}

export interface ServiceActivatorOptions extends TransformerOptions {
  readonly requiresReply?: Flag;
  readonly async?: Flag;
  readonly notPropagatedHeaders?: readonly string[];
}

export interface FilterOptions extends TransformerOptions {
  readonly discardChannel?: string;
  readonly throwExceptionOnRejection?: Flag;
  readonly discardWithinAdvice?: Flag;
}

export interface SplitterOptions extends TransformerOptions {
  readonly applySequence?: Flag;
  readonly discardChannel?: string;
  readonly requiresReply?: Flag;
}

export interface RouterOptions extends Consumer, Bound {
  readonly defaultOutputChannel?: string;
  /** Each is `key=channel`. */
  readonly channelMappings?: readonly string[];
  readonly prefix?: string;
  readonly suffix?: string;
  readonly resolutionRequired?: Flag;
  readonly applySequence?: Flag;
  readonly ignoreSendFailures?: Flag;
}

export interface AggregatorOptions extends Consumer {
  readonly outputChannel?: string;
  readonly discardChannel?: string;
  readonly sendPartialResultsOnExpiry?: Flag;
  readonly expireGroupsUponCompletion?: Flag;
  readonly expireGroupsUponTimeout?: Flag;
  readonly groupTimeout?: Amount;
  readonly groupTimeoutExpression?: string;
  readonly emptyGroupMinTimeout?: Amount;
  readonly correlationStrategyExpression?: string;
  readonly releaseStrategyExpression?: string;
  readonly popSequence?: Flag;
  readonly messageStore?: string;
  readonly lockRegistry?: string;
}

export interface InboundChannelAdapterOptions extends Endpoint {
  readonly channel?: string;
  /** The same as `channel`. */
  readonly value?: string;
}

export interface BridgeOptions extends Endpoint {
  /** The other channel. */
  readonly value?: string;
}

export interface AutowiredOptions {
  readonly name?: string;
  /** If false, the field keeps its value when the context has no such bean. */
  readonly required?: boolean;
}

export interface BeanOptions {
  /** Its name, then its aliases. By default, the name of the member. */
  readonly name?: string | readonly string[];
  readonly initMethod?: string;
  /** By default `close` or `shutdown`, if it has one. Empty for none. */
  readonly destroyMethod?: string;
}

/** The attributes and children of an element, in camel case. */
interface ElementOptions {
  readonly [option: string]: Flag | Amount | ElementOptions | readonly (string | ElementOptions)[];
}

export type DeclaredBeanOptions = Pick<BeanOptions, 'name'> &
  (
    | { readonly channel: true | ElementOptions }
    | { readonly publishSubscribeChannel: true | ElementOptions }
    | { readonly poller: PollerOptions & { readonly default?: boolean } }
  );

export interface MessagingGatewayOptions {
  readonly name?: string;
  readonly defaultRequestChannel?: string;
  readonly defaultReplyChannel?: string;
  readonly errorChannel?: string;
  readonly defaultRequestTimeout?: Amount;
  readonly defaultReplyTimeout?: Amount;
  readonly defaultPayloadExpression?: string;
  readonly defaultHeaders?: GatewayOptions['headers'];
  readonly asyncExecutor?: string;
  readonly mapper?: string;
  readonly errorOnTimeout?: Flag;
}
