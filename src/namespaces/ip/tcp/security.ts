// TLS for a connection factory, from the several beans through which Spring takes it.
import { createHash } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import { noEffect, refused, required, type Values } from '../../../config/attribute.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { beanOf, choice, flag, instanceOf, integer, resource, verbatim } from '../../../config/kinds.js';
import { hasMethod } from '../../../container/build/methods.js';
import { tlsOptions } from '../../../protocols/tls.js';

/** What each of Spring's support classes comes down to. */
class Support {
  constructor(
    readonly keys?: SecureContextOptions,
    readonly verifyHost = true,
    readonly clientAuth?: Security['clientAuth'],
  ) {}
}

export interface Security {
  readonly keys: SecureContextOptions;
  readonly verifyHost: boolean;
  readonly clientAuth: 'need' | 'want' | undefined;
  readonly handshakeTimeout: number;
}

const support = (summary: string) => beanOf('one of Spring’s own support classes', instanceOf(Support), summary);
const isContext = (value: unknown): value is Support => value instanceof Support && value.keys !== undefined;
const sslContext = beanOf(
  'a DefaultTcpSSLContextSupport',
  isContext,
  'Turns TLS on, with these keys and certificates.',
);
const HOOKS = ['postProcessServerSocket', 'postProcessSocket'];

export const securityAttributes = {
  'ssl-context-support': sslContext,
  'ssl-handshake-timeout': integer('Seconds that the TLS handshake may take; by default 30.', { min: 1 }),
  'socket-support': beanOf(
    `a DefaultTcpSocketSupport, or a bean with ${HOOKS.join(' or ')}`,
    (value): value is object => value instanceof Support || HOOKS.some((name) => hasMethod(value, name)),
    'Asks clients for certificates, turns the check of the host name off, or adjusts each socket.',
  ),
  'socket-factory-support': support('Turns TLS on, if it is a DefaultTcpNetSSLSocketFactorySupport.'),
  'nio-connection-support': support('Turns TLS on, if it is a DefaultTcpNioSSLConnectionSupport.'),
  'net-connection-support': support('Only DefaultTcpNetConnectionSupport, which is the default, is offered.'),
};

/** Undefined is a connection in the clear. */
export function securityOf(values: Values<typeof securityAttributes>): Security | undefined {
  const own = values['socket-support'];
  const supports = [
    values['socket-factory-support'],
    values['nio-connection-support'],
    values['ssl-context-support'],
    own,
  ].filter((each) => each instanceof Support);
  const keys = supports.find(isContext)?.keys;
  let clientAuth = supports.find((each) => each.clientAuth)?.clientAuth;
  if (hasMethod(own, 'postProcessServerSocket')) {
    const setter = (mode: Security['clientAuth']) => (on: boolean) => void (clientAuth = on ? mode : undefined);
    void own.postProcessServerSocket({ setNeedClientAuth: setter('need'), setWantClientAuth: setter('want') });
  }
  if (keys === undefined) {
    if (clientAuth === undefined) return undefined;
    throw new Problem('SI2005', 'clients are to show certificates, but TLS is off', 'Add ssl-context-support.');
  }
  const handshakeTimeout = (values['ssl-handshake-timeout'] ?? 30) * 1000;
  return { keys, clientAuth, verifyHost: supports.every((each) => each.verifyHost), handshakeTimeout };
}

/** Changes when a peer that was let in might no longer be. A server's own renewed certificate does not change it. */
export function trustOf(security: Security | undefined, withOwnKeys = false): string {
  if (security === undefined) return 'clear';
  const { keys, verifyHost, clientAuth } = security;
  const judged = withOwnKeys ? keys : clientAuth && keys.ca;
  return createHash('sha256')
    .update(JSON.stringify([judged, verifyHost, clientAuth]))
    .digest('hex');
}

const sslVerifyHost = flag(true, 'Whether a server’s certificate must be for the host that was asked for.');
const STORE_TYPE = noEffect('The type of a store is told from its content.');
const PUSHBACK = refused('A deserializer cannot put bytes back; have it keep what it has read.');
const pushback = { pushbackCapable: PUSHBACK, pushbackBufferSize: PUSHBACK };

export const securityClasses: readonly Builtin[] = [
  builtin('DefaultTcpSSLContextSupport', {
    summary: 'The keys and certificates for TLS, in PEM or PKCS #12 files.',
    arguments: {
      keyStore: resource('This side’s key and certificate. A client may have none.'),
      trustStore: resource('The certificates to trust; by default, the usual authorities.'),
      keyStorePassword: verbatim('The password of the key store.'),
      trustStorePassword: verbatim('The password of the trust store.'),
    },
    properties: {
      protocol: choice(['TLS', 'TLSv1.2', 'TLSv1.3'], 'The highest version to use. None below 1.2 is.'),
      keyStoreType: STORE_TYPE,
      trustStoreType: STORE_TYPE,
    },
    create: (values, context) =>
      new Support({
        ...tlsOptions(values, context),
        maxVersion: values.protocol === 'TLSv1.2' ? 'TLSv1.2' : undefined,
      }),
  }),
  builtin('DefaultTcpSocketSupport', {
    summary: 'What TLS checks of the peer. The two properties stand in for the subclass that Java needs.',
    arguments: { sslVerifyHost },
    properties: {
      needClientAuth: flag(false, 'Lets in only clients with a certificate that the trust store vouches for.'),
      wantClientAuth: flag(false, 'Lets in those, and clients with no certificate.'),
    },
    create: ({ sslVerifyHost, needClientAuth, wantClientAuth }) =>
      new Support(undefined, sslVerifyHost, needClientAuth ? 'need' : wantClientAuth ? 'want' : undefined),
  }),
  builtin('DefaultTcpNetSSLSocketFactorySupport', {
    summary: 'TLS, for socket-factory-support.',
    arguments: { sslContextSupport: required(sslContext) },
    create: ({ sslContextSupport }) => sslContextSupport,
  }),
  builtin('DefaultTcpNioSSLConnectionSupport', {
    summary: 'TLS, for nio-connection-support.',
    arguments: { sslContextSupport: required(sslContext), sslVerifyHost },
    properties: pushback,
    create: (values) => new Support(values.sslContextSupport.keys, values.sslVerifyHost),
  }),
  ...['DefaultTcpNetSocketFactorySupport', 'DefaultTcpNetConnectionSupport', 'DefaultTcpNioConnectionSupport'].map(
    (name) =>
      builtin(name, { summary: 'Ordinary sockets, as without it.', properties: pushback, create: () => new Support() }),
  ),
];
