// From a session's properties and an element's attributes to where a server is, and how to log in to it.
import type { ConnectionOptions } from 'node:tls';
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, instanceOf } from '../../config/kinds.js';
import { beanWith, type Method } from '../../container/build/methods.js';
import { type Properties, properties } from '../../container/build/properties.js';
import { isMap, readProperty, toText } from '../../expression/index.js';
import { tlsOptions } from '../../protocols/tls.js';
import { AuthenticationFailedException } from './errors.js';
import { judge, judged, mechanismsOf, TLS_VERSIONS, wordsOf } from './properties.js';

export class Session {
  // Private, so that no password shows where a bean is printed.
  readonly #properties: Properties;

  constructor(
    given: Properties = {},
    readonly authenticator?: Record<'getPasswordAuthentication', Method> | undefined,
  ) {
    this.#properties = given;
  }

  get properties(): Properties {
    return this.#properties;
  }

  getProperty(name: string): string | undefined {
    return Object.hasOwn(this.#properties, name) ? this.#properties[name]?.trim() : undefined;
  }
}

export const authenticator = beanWith(
  'getPasswordAuthentication',
  'Gives { userName, password } for each login; the password may be an OAuth2 token.',
);
export const session = beanOf(
  'a mail Session',
  instanceOf(Session),
  'Has the JavaMail properties and the authenticator.',
);
export const mailProperties = properties('JavaMail properties, such as mail.smtp.starttls.enable.');

const propertiesBean = beanOf(
  'a set of properties',
  isMap,
  'A bean of JavaMail properties, for ports, TLS, timeouts and OAuth2.',
);

export const javaMailProperties: Attribute<Properties | undefined> = {
  ...propertiesBean,
  resolve: async (name, context, position) =>
    context.convert(mailProperties, await propertiesBean.resolve(name, context, position), position),
  accept: (value, context, position) => context.convert(mailProperties, value, position),
};

const sessionFactory = (name: string): ReturnType<typeof builtin> =>
  builtin(name, {
    summary: 'A session with these properties.',
    arguments: { props: mailProperties, authenticator },
    create: (values) => new Session(values.props, values.authenticator),
  });

export const sessionClass = builtin('Session', {
  summary: 'JavaMail properties and an authenticator, which several adapters can share.',
  factories: ['getInstance', 'getDefaultInstance'].map(sessionFactory),
  create() {
    throw new Problem('SI2005', 'a Session is made by a factory method', 'Add factory-method="getInstance".');
  },
});

export interface Account {
  readonly protocol: string;
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
}

export interface Login {
  readonly user: string;
  readonly password: string;
}

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly user: string | undefined;
  readonly security: 'none' | 'starttls if offered' | 'starttls' | 'tls';
  readonly tls: ConnectionOptions;
  readonly localAddress: string | undefined;
  readonly connectTimeout: number;
  readonly readTimeout: number;
  /** In order of preference. Undefined leaves the choice among those that take a password to the client. */
  readonly mechanisms: readonly string[] | undefined;
  /** Asked at each connection, since a token expires. Undefined if there is none. */
  login(): Promise<Login | undefined>;
  /** A property of this protocol, without its prefix. */
  setting(name: string): string | undefined;
}

/** Without TLS from the start, and with. */
const PORTS: Record<string, readonly [number, number]> = { smtp: [25, 465], imap: [143, 993], pop3: [110, 995] };

/** A server that refuses a password may lock the account if it is asked too often. */
export const LONGEST_PAUSE = 60_000;

function tlsOf(host: string, setting: Server['setting'], context: BuildContext): ConnectionOptions {
  const versions = TLS_VERSIONS.filter((each) => wordsOf(setting('ssl.protocols')).includes(each));
  return {
    ...tlsOptions({}, context),
    rejectUnauthorized: !wordsOf(setting('ssl.trust')).some((each) => each === '*' || each === host),
    ...(setting('ssl.checkserveridentity')?.toLowerCase() === 'false' && { checkServerIdentity: () => undefined }),
    ...(versions.length > 0 && { minVersion: versions[0], maxVersion: versions.at(-1) }),
  };
}

function mechanismsIn(protocol: string, setting: Server['setting']): string[] | undefined {
  const disabled = (name: string): string | undefined => setting(`auth.${name.toLowerCase()}.disable`)?.toLowerCase();
  const sasl = setting('sasl.enable')?.toLowerCase() === 'true' ? setting('sasl.mechanisms') : undefined;
  const named = (sasl ?? setting('auth.mechanisms'))?.toUpperCase();
  const known = mechanismsOf(protocol);
  if (named !== undefined) return wordsOf(named).filter((each) => known.includes(each));
  if (known.every((each) => disabled(each) === undefined)) return undefined;
  const allowed = known.filter((each) => (each === 'XOAUTH2' ? disabled(each) === 'false' : disabled(each) !== 'true'));
  // IMAP and POP3 have a way to log in that is no mechanism, which remains.
  return allowed.length === 0 ? undefined : allowed;
}

export function serverOf(account: Account, given: Session, context: BuildContext): Server {
  const { protocol } = account;
  const { definition, runtime } = context;
  for (const [key, value] of Object.entries(given.properties)) {
    const warning = judge(protocol, key, value.trim());
    if (warning === undefined || judged.get(definition)?.has(key)) continue;
    runtime.log.warn({ code: warning.code }, `${definition.label}: ${warning.message}. ${warning.fix}`);
  }
  const setting = (name: string): string | undefined => given.getProperty(`mail.${protocol}.${name}`);
  const isOn = (name: string): boolean => setting(name)?.toLowerCase() === 'true';
  const positive = (name: string): number | undefined =>
    Number(setting(name)) > 0 ? Number(setting(name)) : undefined;
  const factory = ['ssl.socketFactory', 'socketFactory'].find((name) =>
    setting(`${name}.class`)?.endsWith('SSLSocketFactory'),
  );
  const isSecure = protocol.endsWith('s') || isOn('ssl.enable');
  const upgrade = isOn('starttls.required') ? 'starttls' : isOn('starttls.enable') ? 'starttls if offered' : 'none';
  const host = account.host ?? setting('host') ?? given.getProperty('mail.host') ?? 'localhost';
  const user = account.user ?? setting('user') ?? given.getProperty('mail.user');
  const usualPort = (PORTS[protocol.replace(/s$/, '')] as readonly number[])[Number(isSecure)] as number;
  // Java's `ssl.socketFactory` only says how to make a secure socket, where `socketFactory` makes every one.
  const wrapsAll = setting('socketFactory.class')?.endsWith('SSLSocketFactory') === true;
  const factoryPort = factory !== undefined && (isSecure || wrapsAll) ? positive(`${factory}.port`) : undefined;
  return {
    host,
    port: factoryPort ?? account.port ?? positive('port') ?? usualPort,
    user,
    security: isSecure || wrapsAll ? 'tls' : upgrade,
    tls: tlsOf(host, setting, context),
    localAddress: setting('localaddress'),
    connectTimeout: positive('connectiontimeout') ?? 60_000,
    readTimeout: positive('timeout') ?? positive('writetimeout') ?? 300_000,
    mechanisms: mechanismsIn(protocol, setting),
    setting,
    async login() {
      if (user !== undefined && account.password !== undefined) return { user, password: account.password };
      const answer = await given.authenticator?.getPasswordAuthentication({ protocol, host, user });
      if (answer == null) return undefined;
      return { user: toText(readProperty(answer, 'userName')), password: toText(readProperty(answer, 'password')) };
    },
  };
}

export const addressOf = ({ host, port }: Server): string => `${host}:${port}`;

export const noLogin = (): Error =>
  new AuthenticationFailedException('there is no user name and password; give them, or an authenticator');

/** A server may repeat in its answer what it was sent, so the password is taken out, plain or encoded. */
export function loginRefused({ user, password }: Login, answer: string): Error {
  const safe = (password === '' ? answer : answer.replaceAll(password, '******')).replace(
    /[A-Za-z\d+/]{12,}={0,2}/g,
    (word) => (password !== '' && Buffer.from(word, 'base64').includes(password.slice(0, 8)) ? '******' : word),
  );
  return new AuthenticationFailedException(`the server refused the login of ${user}: ${safe.slice(0, 300)}`);
}

export const bearerResponse = ({ user, password }: Login): string =>
  Buffer.from(`user=${user}\x01auth=Bearer ${password}\x01\x01`).toString('base64');
