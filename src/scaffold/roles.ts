// The method that each kind of endpoint or attribute calls on a user's bean, and how it calls it.
import type { ElementDefinition } from '../config/element.js';
import type { Signature } from './stub.js';

export interface Role extends Signature {
  /** What is called if the XML names no method. */
  readonly method: string | undefined;
}

const MESSAGE = 'payload: unknown, message: Message';
const GROUP = 'payloads: unknown[], messages: Message[]';

const role = (method: string | undefined, parameters: string, returns: string): Role => ({
  method,
  parameters,
  returns,
});

const selector = role('accept', MESSAGE, 'boolean');
const interceptor = role('preSend', 'message: Message', 'Message | null');
const parameterSources = role('createParameterSource', 'input: unknown', 'Record<string, unknown>');
const statementSetter = role(
  'setValues',
  'statement: { setObject(index: number, value: unknown): void }, message: Message',
  'void',
);
const recordWriter = role('serialize', 'topic: string, value: unknown', 'Buffer');
const recordReader = role('deserialize', 'topic: string, bytes: Buffer', 'unknown');
const marshaller = role('marshal', 'value: unknown', 'unknown');

/** For an element that is given a `method`, and has no row here. */
export const HANDLER = role(undefined, MESSAGE, 'unknown');

/** For `ref` or an inner bean, by the element's name. */
const TARGETS: Partial<Record<string, Role>> = {
  'service-activator': role('handleMessage', MESSAGE, 'unknown'),
  'outbound-channel-adapter': role('handleMessage', MESSAGE, 'void'),
  locker: role('lock', 'file: File', 'boolean'),
  'inbound-channel-adapter': role('receive', '', 'unknown'),
  listener: role('handleMessage', MESSAGE, 'unknown'),
  transformer: role('transform', MESSAGE, 'unknown'),
  filter: selector,
  selector,
  router: role('route', MESSAGE, 'string | string[]'),
  splitter: role('split', MESSAGE, 'Iterable<unknown>'),
  aggregator: role('processMessageGroup', GROUP, 'unknown'),
  'header-enricher': role('headers', MESSAGE, 'Record<string, unknown>'),
  scheduled: role('run', '', 'void'),
  interceptors: interceptor,
  'channel-interceptor': interceptor,
  converter: role('convert', 'value: unknown', 'unknown'),
};

/** By the name of the attribute, or of a built-in class's property; `element attribute` where that is not enough. */
const COLLABORATORS: Partial<Record<string, Role>> = {
  'correlation-strategy': role('getCorrelationKey', MESSAGE, 'unknown'),
  'release-strategy': role('canRelease', GROUP, 'boolean'),
  'output-processor': role('processMessageGroup', GROUP, 'unknown'),
  'headers-function': role('apply', GROUP, 'Record<string, unknown>'),
  'key-strategy': role('processMessage', MESSAGE, 'string'),
  'value-strategy': role('processMessage', MESSAGE, 'string'),
  'compare-values': role('test', 'oldValue: string, newValue: string', 'boolean'),
  selector,
  advice: role('invoke', 'proceed: (changed?: Message) => Promise<unknown>, message: Message', 'Promise<unknown>'),
  trigger: role('nextExecution', 'context: { now: number; lastCompletion?: number }', 'number | undefined'),
  comparator: role('compare', 'a: unknown, b: unknown', 'number'),
  'error-handler': role('handleError', 'error: Error', 'void'),
  'recovery-callback': role('recover', 'error: Error, message: Message', 'unknown'),
  'message-converter': role('fromMessage', 'message: Message', 'unknown'),
  'message-listener': role('onMessage', 'jmsMessage: { getText(): string }', 'void'),
  'destination-resolver': role(
    'resolveDestinationName',
    'session: { createQueue(name: string): unknown }, name: string',
    'unknown',
  ),
  'message-driven-channel-adapter header-mapper': role('toHeaders', 'received: unknown', 'Record<string, unknown>'),
  'message-recoverer': role('recover', 'amqpMessage: unknown, error: Error', 'void'),
  'message-key-generator': role('getKey', 'amqpMessage: unknown', 'string'),
  'exception-strategy': role('isFatal', 'error: Error', 'boolean'),
  'error-message-strategy': role('buildErrorMessage', 'error: Error', 'Message'),
  'confirm-callback': role('confirm', 'correlation: null, ack: boolean, cause: string | null', 'void'),
  'returns-callback': role('returnedMessage', 'returned: unknown', 'void'),
  'object-naming-strategy': role('getObjectName', 'bean: unknown, name: string', 'string'),
  'notification-filter': role('isNotificationEnabled', 'notification: { type: string }', 'boolean'),
  'tree-polling-channel-adapter converter': role(
    'convert',
    'server: { getAttribute(name: unknown, attribute: string): unknown }, instance: { objectName: unknown }',
    'unknown',
  ),
  'naming-strategy': role('generateName', '', 'string'),
  'consumer-tag-strategy': role('createConsumerTag', 'queue: string', 'string'),
  'connection-name-strategy': role('obtainNewConnectionName', '', 'string'),
  'message-converters': role('read', '...given: unknown[]', 'unknown'),
  converters: role('convert', 'value: unknown', 'unknown'),
  'gateway mapper': role('toMessage', 'call: { method: unknown; args: unknown[] }', 'Message'),
  'filename-generator': role('generateFileName', MESSAGE, 'string'),
  'inbound-channel-adapter filter': role('accept', 'file: File', 'boolean'),
  locker: role('lock', 'file: File', 'boolean'),
  'remote-filename-generator': role('generateFileName', MESSAGE, 'string'),
  'inbound-streaming-channel-adapter filter': role('accept', 'file: { name: string; size: number }', 'boolean'),
  'outbound-gateway filter': role('accept', 'file: { name: string; size: number }', 'boolean'),
  'local-filter': role('accept', 'file: File', 'boolean'),
  'mput-filter': role('accept', 'file: File', 'boolean'),
  'session-callback': role('doInSession', 'session: unknown, message: Message', 'unknown'),
  scanner: role('listFiles', 'directory: File', 'File[]'),
  serializer: role('serialize', 'value: unknown', 'Buffer'),
  'queue-inbound-channel-adapter serializer': role('deserialize', 'bytes: Buffer', 'unknown'),
  'arguments-serializer': role('serialize', 'value: unknown', 'Buffer'),
  'arguments-strategy': role('resolve', 'command: string, message: Message', 'unknown[]'),
  'message-driven-channel-adapter converter': role(
    'toMessage',
    'topic: string, received: { payload: Buffer }',
    'unknown',
  ),
  'outbound-channel-adapter converter': role('fromMessage', 'message: Message', '{ payload: Buffer; qos: number }'),
  deserializer: role('deserialize', 'bytes: Buffer', 'unknown'),
  'tcp-connection-factory deserializer': role(
    'deserialize',
    'input: { read(): Promise<number>; readNBytes(count: number): Promise<Buffer>; readUntil(end: string): Promise<Buffer> }',
    'Promise<unknown>',
  ),
  'tcp-connection-factory mapper': role('toMessage', 'payload: unknown, headers: Record<string, unknown>', 'unknown'),
  'socket-support': role('postProcessServerSocket', 'server: { setNeedClientAuth(need: boolean): void }', 'void'),
  'stanza-filter': role('accept', 'stanza: { from: string | null; body: string | null }', 'boolean'),
  'extension-provider': role('parse', 'text: string', 'string'),
  'socket-customizer': role('configure', 'socket: unknown', 'void'),
  'record-filter-strategy': role('filter', 'record: { key: unknown; value: unknown }', 'boolean'),
  'on-partitions-assigned-seek-callback': role(
    'accept',
    'offsets: Map<{ topic: string; partition: number }, number>, seeker: { seek(topic: string, partition: number, offset: number): void }',
    'void',
  ),
  'consumer-rebalance-listener': role(
    'onPartitionsAssigned',
    'partitions: { topic: string; partition: number }[]',
    'void',
  ),
  'key-serializer': recordWriter,
  'value-serializer': recordWriter,
  'key-deserializer': recordReader,
  'value-deserializer': recordReader,
  marshaller,
  unmarshaller: role('unmarshal', 'source: unknown', 'unknown'),
  'result-transformer': role('transformResult', 'result: unknown', 'unknown'),
  'row-mapper': role('mapRow', 'row: Record<string, unknown>, index: number', 'unknown'),
  'sql-parameter-source-factory': parameterSources,
  'update-sql-parameter-source-factory': parameterSources,
  'request-sql-parameter-source-factory': parameterSources,
  'reply-sql-parameter-source-factory': parameterSources,
  'select-sql-parameter-source': role('getValue', 'name: string', 'unknown'),
  'prepared-statement-setter': statementSetter,
  'request-prepared-statement-setter': statementSetter,
  'return-type': role('getTypeValue', 'value: unknown', 'unknown'),
  authenticator: role('getPasswordAuthentication', '', '{ userName: string; password: string }'),
  'mail-sender': role('send', 'mail: { raw: Buffer }', 'void'),
  'search-term-strategy': role('generateSearchTerm', 'supportedFlags: unknown, folder: unknown', 'object'),
  'imap-idle-channel-adapter header-mapper': role('toHeaders', 'mail: unknown', 'Record<string, unknown>'),
  'inbound-channel-adapter header-mapper': role('toHeaders', 'source: unknown', 'Record<string, unknown>'),
  'node-mapper': role('mapNode', 'node: unknown', 'unknown'),
  'xml-validator': role('validate', 'node: unknown', 'string[]'),
  validator: role('validate', 'payload: unknown, errors: unknown', 'void'),
  'destination-provider': role('getDestination', '', 'string'),
  'request-callback': role('doWithMessage', 'message: unknown', 'void'),
  'script-variable-generator': role('generateScriptVariables', 'message: Message', 'Record<string, unknown>'),
};

/** Where namespaces have the same element and attribute: first by an attribute that only one of them declares. */
const BY_MARK: Record<string, typeof TARGETS> = {
  'xmpp-connection': {
    'inbound-channel-adapter header-mapper': role('toHeadersFromRequest', 'stanza: unknown', 'Record<string, unknown>'),
    'outbound-channel-adapter header-mapper': role(
      'fromHeadersToRequest',
      'headers: Record<string, unknown>, stanza: unknown',
      'void',
    ),
  },
};

/** @param key An attribute or a slot of the element; a property's name in camel case will do. */
export function roleOf({ name: element, attributes }: ElementDefinition, key: string): Role | undefined {
  const own = (table: typeof TARGETS, name: string): Role | undefined =>
    Object.hasOwn(table, name) ? table[name] : undefined;
  if (key === 'ref' || key === 'bean' || element.includes('interceptor')) return own(TARGETS, element);
  const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const [, marked = {}] = Object.entries(BY_MARK).find(([mark]) => mark in attributes) ?? [];
  return own(marked, `${element} ${name}`) ?? own(COLLABORATORS, `${element} ${name}`) ?? own(COLLABORATORS, name);
}
