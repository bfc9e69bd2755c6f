import { readFileSync } from 'node:fs';
import type { SecureContext, SecureContextOptions } from 'node:tls';
import type { Values } from '../config/attribute.js';
import type { BuildContext } from '../config/build-context.js';
import { Problem } from '../config/diagnostics.js';
import { resource, verbatim } from '../config/kinds.js';
import { trustedCertificates } from './trust-store.js';

export const tlsProperties = {
  trustStore: resource('A PEM or PKCS #12 file of the certificates to trust, in place of the usual authorities.'),
  trustStorePassword: verbatim('The password of a PKCS #12 trust store.'),
  keyStore: resource('The client’s key and certificate, in one PKCS #12 or PEM file.'),
  keyStorePassword: verbatim('The password of the key store.'),
};

const isPem = (bytes: Buffer): boolean => bytes.includes('-----BEGIN ');

const isJks = (bytes: Buffer): boolean => bytes.length >= 4 && [0xfeedfeed, 0xcececece].includes(bytes.readUInt32BE());

function asPem(trustStore: Buffer, password = ''): Buffer {
  if (isPem(trustStore)) return trustStore;
  try {
    if (isJks(trustStore)) throw new Error('it is a JKS file');
    return trustedCertificates(trustStore, password);
  } catch (error) {
    const reason = (error as Error).constructor === Error ? (error as Error).message : 'it is not PEM or PKCS #12';
    const fix = 'Export its certificates: keytool -list -rfc -keystore FILE > trusted.pem';
    throw new Problem('SI2003', `the trust store cannot be read: ${reason}`, fix);
  }
}

type Given = Partial<Values<typeof tlsProperties>>;

/**
 * The keys and certificates as Node and the drivers take them, checked. What is not given comes from Java's `javax.net.ssl`
 * properties. Undefined is Node's own trust, with no client key.
 */
export function tlsOptions(given: Given, { placeholders, resources }: BuildContext): SecureContextOptions | undefined {
  const read = (name: 'trustStore' | 'keyStore'): Buffer | undefined => {
    const location = placeholders.lookup(`javax.net.ssl.${name}`);
    const file = given[name] ?? (location && resources.require(location.replace(/^(?!\w+:)/, 'file:')));
    return file ? readFileSync(file) : undefined;
  };
  const [trusted, keys] = [read('trustStore'), read('keyStore')];
  if (trusted === undefined && keys === undefined) return undefined;
  const ca =
    trusted && asPem(trusted, given.trustStorePassword ?? placeholders.lookup('javax.net.ssl.trustStorePassword'));
  if (keys !== undefined && isJks(keys)) {
    const fix = 'Convert it: keytool -importkeystore -srckeystore FILE -destkeystore keys.p12 -deststoretype PKCS12';
    throw new Problem('SI2003', 'the key store cannot be read: it is a JKS file', fix);
  }
  const passphrase = given.keyStorePassword ?? placeholders.lookup('javax.net.ssl.keyStorePassword');
  const options = { ca, passphrase, ...(keys && (isPem(keys) ? { key: keys, cert: keys } : { pfx: keys })) };
  try {
    process.getBuiltinModule('node:tls').createSecureContext(options);
  } catch (error) {
    const fix = 'Check its password. It must be PKCS #12 or PEM.';
    throw new Problem('SI2003', `the key store cannot be read: ${(error as Error).message}`, fix);
  }
  return options;
}

export function secureContext(given: Given, context: BuildContext): SecureContext | undefined {
  const options = tlsOptions(given, context);
  return options && process.getBuiltinModule('node:tls').createSecureContext(options);
}
