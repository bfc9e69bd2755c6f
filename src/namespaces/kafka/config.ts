// From a factory's map of settings to those of a client.
import type { SecureContextOptions, SecureVersion } from 'node:tls';
import { type Attribute, attribute, type Attributes, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import { parseProperties } from '../../config/properties.js';
import { suggest } from '../../config/suggest.js';
import { describe, isMap, toText } from '../../expression/index.js';
import { tlsOptions } from '../../protocols/tls.js';
import type { ClusterSettings } from './client/cluster.js';
import type { Login } from './client/driver.js';
import { APPROXIMATED, type CONSUMER_KEYS, type PRODUCER_KEYS } from './config-keys.js';
import { builtInCodec } from './serializers.js';

export type Given = Readonly<Record<string, unknown>>;
export type ProducerConfig = Values<typeof PRODUCER_KEYS>;
export type ConsumerConfig = Values<typeof CONSUMER_KEYS>;
type Config = ProducerConfig | ConsumerConfig;

export function settingsMap(summary: string): Attribute<Given | undefined> {
  return attribute('map', summary, {
    parse: (text) => Object.fromEntries(parseProperties(text)),
    resolve: (parsed): Given => parsed,
    accept(value) {
      if (isMap(value)) return value instanceof Map ? (Object.fromEntries(value) as Given) : (value as Given);
      throw new Problem('SI2012', `this is ${describe(value)}, not a map of settings`, 'Give a <map> or <props>.');
    },
  });
}

/** Throws for a key that is refused, and gives the warning that it deserves, if any. */
function judge(keys: Attributes, key: string, value: string): Problem | undefined {
  if (key === '') return undefined;
  if (Object.hasOwn(APPROXIMATED, key)) {
    const instead = APPROXIMATED[key]?.(value);
    return instead ? new Problem('SI2601', `${key}: ${instead}`, 'Remove it, if that will do.') : undefined;
  }
  if (!Object.hasOwn(keys, key)) {
    return new Problem(
      'SI2600',
      `"${key}" is not a setting of this client`,
      suggest(key, Object.keys(keys), 'Remove it.'),
    );
  }
  if (keys[key]?.state === 'refused') throw new Problem('SI2007', `"${key}" is not supported`, keys[key].summary);
}

/** The `check` of a factory: it sees the entries that are written inside the bean. */
export function checkEntries(keys: Attributes, definition: Definition, diagnostics: Diagnostics): void {
  for (const entry of definition.walk()) {
    const [key, value] = [entry.parsed('key'), entry.parsed('value') ?? entry.parsed('#text')];
    if (typeof key !== 'string' || nearestBean(entry) !== definition) continue;
    diagnostics.guard(entry.position, () => {
      const text = typeof value === 'string' ? value.trim() : '';
      const warning = judge(keys, key, text);
      if (warning !== undefined) diagnostics.warning(warning.code, entry.position, warning.message, warning.fix);
      if (text === '' || text.includes('#{') || !Object.hasOwn(keys, key)) return;
      keys[key]?.parse(text, () => undefined);
      const isBuiltIn = /^org\.(apache\.kafka|springframework)\./;
      if (/serializer$|delegate\.class$/.test(key)) {
        if (isBuiltIn.test(text)) builtInCodec(text, key);
        else entry.need({ kind: 'type', name: text });
      }
      const mapped = key.endsWith('.mapping') ? text.split(',').map((pair) => pair.split(':')[1] ?? '') : [];
      for (const name of key.endsWith('.default.type') ? [text] : mapped) {
        entry.need({ kind: 'type', name: name.trim(), optional: true });
      }
    });
  }
}

const nearestBean = ({ parent }: Definition): Definition | undefined =>
  parent === undefined || parent.element.name === 'bean' ? parent : nearestBean(parent);

/** @param unseen The keys that have yet to be judged. */
export async function readConfig<K extends Attributes>(
  keys: K,
  given: Given,
  context: BuildContext,
  unseen = Object.keys(given),
): Promise<Values<K>> {
  const { definition, runtime } = context;
  const written = new Set(Array.from(definition.walk(), (each) => each.parsed('key')));
  for (const key of unseen) {
    const warning = judge(keys, key, toText(given[key]));
    if (warning && !written.has(key)) runtime.log.warn({}, `${definition.label}: ${warning.message}. ${warning.fix}`);
  }
  const values: Record<string, unknown> = {};
  for (const [key, kind] of Object.entries(keys)) {
    values[key] = await context.convert(kind, given[key], definition.position);
  }
  return values as Values<K>;
}

function loginOf(config: Config): Login {
  const option = (name: string): string | undefined => {
    const found = new RegExp(`\\s${name}\\s*=\\s*(?:(["'])((?:\\\\.|(?!\\1).)*)\\1|([^\\s;]+))`);
    const [, , quoted, bare] = found.exec(config['sasl.jaas.config'] ?? '') ?? [];
    return quoted?.replace(/\\(.)/g, '$1') ?? bare;
  };
  const [mechanism, username, password] = [config['sasl.mechanism'], option('username'), option('password')];
  if (mechanism === undefined) {
    throw new Problem('SI2005', 'SASL needs sasl.mechanism', 'Use PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.');
  }
  if (username === undefined || password === undefined) {
    const fix = 'Set sasl.jaas.config to: …LoginModule required username="…" password="…";';
    throw new Problem('SI2005', 'SASL needs a user name and a password', fix);
  }
  return { mechanism, username, password };
}

function tlsOf(config: Config, context: BuildContext): SecureContextOptions {
  const file = (location?: string): string | undefined =>
    location && context.resources.require(location.replace(/^(?!\w+:)/, 'file:'));
  const password = config['ssl.key.password'] ?? config['ssl.keystore.password'];
  const stores = {
    trustStore: file(config['ssl.truststore.location']),
    trustStorePassword: config['ssl.truststore.password'],
    keyStore: file(config['ssl.keystore.location']),
    keyStorePassword: password,
  };
  // An attribute's line ends arrive as spaces.
  const pem = (text?: string): string | undefined => text?.replace(/\s*(-----[A-Z ]+-----)\s*/g, '\n$1\n');
  const [ca, key] = [pem(config['ssl.truststore.certificates']), pem(config['ssl.keystore.key'])];
  const versions = config['ssl.enabled.protocols']?.filter((name) => /^TLSv1\.[23]$/.test(name)).sort();
  return {
    ...tlsOptions(stores, context),
    ...(ca && { ca }),
    ...(key && { key, cert: pem(config['ssl.keystore.certificate.chain']), passphrase: password }),
    ...(versions && { minVersion: versions[0] as SecureVersion, maxVersion: versions.at(-1) as SecureVersion }),
  };
}

export function clusterSettings(config: Config, context: BuildContext): ClusterSettings {
  const [servers, protocol] = [config['bootstrap.servers'], config['security.protocol']];
  if (servers === undefined) {
    const fix = 'Add <entry key="bootstrap.servers" value="host:9092"/> to its map.';
    throw new Problem('SI2005', 'this factory names no broker', fix);
  }
  return {
    servers,
    clientId: config['client.id'] ?? 'si-run',
    tls: protocol.endsWith('SSL') ? tlsOf(config, context) : undefined,
    checksHostName: config['ssl.endpoint.identification.algorithm']?.trim() !== '',
    login: protocol.startsWith('SASL') ? loginOf(config) : undefined,
    connectionTimeout: config['socket.connection.setup.timeout.ms'],
    requestTimeout: config['request.timeout.ms'],
    metadataAge: config['metadata.max.age.ms'],
    createsTopics: !('group.id' in config) || config['allow.auto.create.topics'],
  };
}
