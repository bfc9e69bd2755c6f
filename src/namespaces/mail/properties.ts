// Which JavaMail properties are understood. Those of another protocol are passed over, as one set often serves several.
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import type { Linker } from '../../config/element.js';
import { badValue } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';

const NUMBERS = [
  'port',
  'socketFactory.port',
  'ssl.socketFactory.port',
  'connectiontimeout',
  'timeout',
  'writetimeout',
];
const SWITCHES = [
  'ssl.enable',
  'ssl.checkserveridentity',
  'starttls.enable',
  'starttls.required',
  'auth',
  'sendpartial',
];
const OTHERS = [
  ...['host', 'user', 'from', 'localhost', 'localaddress', 'dsn.notify', 'dsn.ret', 'ssl.trust', 'ssl.protocols'],
  ...['socketFactory.class', 'ssl.socketFactory.class', 'auth.mechanisms', 'sasl.enable', 'sasl.mechanisms'],
  ...['auth.login.disable', 'auth.plain.disable', 'auth.xoauth2.disable'],
];
/** These tune JavaMail's buffers and pools, or ask for what always holds here. */
const TUNING =
  /^(peek|partialfetch|fetchsize|appendbuffersize|connectionpool.*|statuscachetimeout|minidletime|usesocketchannels|quitwait|pipelining|disabletop|filecache\..*|socketFactory\.fallback|auth\.(ntlm|gssapi)\.disable|debug)$/;
/** To go on without one of these would send mail or a password by another way than was meant. */
const GUARDING =
  /^(proxy\.|socks\.|proxyauth\.|sasl\.authorizationid|apop\.enable|(ssl\.)?socketFactory$|ssl\.ciphersuites)/;

const MECHANISMS = ['XOAUTH2', 'PLAIN', 'LOGIN', 'CRAM-MD5'];
export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;

export const wordsOf = (value = ''): string[] => value.split(/[\s,]+/).filter(Boolean);

/** Throws for a property that cannot be honoured. Gives a warning for one that does less, or more, than it seems to. */
export function judge(protocol: string, key: string, value: string): Problem | undefined {
  const [, prefix, name = ''] = /^mail\.(\w+)\.(.*)$/.exec(key) ?? [];
  if (prefix !== protocol) {
    if (`${prefix}s` !== protocol && prefix !== `${protocol}s`) return undefined;
    if (!/^(host|port|starttls\..*|ssl\..*|auth\.mechanisms)$/.test(name)) return undefined;
    return new Problem(
      'SI5610',
      `${key} has no effect, as the protocol is ${protocol}`,
      `Write mail.${protocol}.${name}.`,
    );
  }
  const refuse = (fix: string): never => {
    throw new Problem('SI2610', `the JavaMail property ${key} cannot be honoured`, fix);
  };
  if (GUARDING.test(name) && value !== 'false') refuse('Remove it; docs/mail.md lists the properties that there are.');
  if (
    NUMBERS.includes(name) &&
    !(/^-?\d+$/.test(value) && Number(value) <= (name.endsWith('port') ? 65_535 : 2 ** 31 - 1))
  ) {
    throw badValue(value, `a number that suits ${key}`, 'Write digits only. Times are in milliseconds.');
  }
  if (SWITCHES.includes(name) && !/^(true|false)$/i.test(value))
    throw badValue(value, 'true or false', `Correct ${key}.`);
  if (name.endsWith('socketFactory.class') && !/^javax\.net\.(ssl\.SSL)?SocketFactory$/.test(value)) {
    refuse(`Set mail.${protocol}.ssl.enable=true, and name your certificates with -Djavax.net.ssl.trustStore=FILE.`);
  }
  if (
    name.endsWith('.mechanisms') &&
    !wordsOf(value.toUpperCase()).some((each) => mechanismsOf(protocol).includes(each))
  ) {
    refuse(`Name one of ${mechanismsOf(protocol).join(', ')}.`);
  }
  if (name === 'ssl.protocols' && !TLS_VERSIONS.some((each) => wordsOf(value).includes(each)))
    refuse('Name TLSv1.2 or TLSv1.3.');
  if (name === 'ssl.trust' || (name === 'ssl.checkserveridentity' && /^false$/i.test(value))) {
    const fix = 'Remove it, and name the server’s certificate with -Djavax.net.ssl.trustStore=FILE.';
    return new Problem('SI5611', `with ${key}, another machine can pass for the server`, fix);
  }
  const known = [...NUMBERS, ...SWITCHES, ...OTHERS];
  if (known.includes(name) || TUNING.test(name) || GUARDING.test(name)) return undefined;
  return new Problem('SI5610', `the JavaMail property ${key} has no effect`, suggest(name, known, 'Remove it.'));
}

export const mechanismsOf = (protocol: string): string[] =>
  MECHANISMS.filter((each) => each !== 'CRAM-MD5' || protocol.startsWith('smtp'));

/** The keys that each element's `link` has judged, so that `build` does not warn of them again. */
export const judged = new WeakMap<Definition, Set<string>>();

/** Judges, with their positions, the properties that are written out in the bean that an element names. */
export function linkProperties(
  definition: Definition,
  linker: Linker,
  protocolOf: (written: Record<string, string>) => string | undefined,
): void {
  const { diagnostics } = linker;
  const props = linker.find(definition.text('java-mail-properties') ?? '')?.children('props') ?? [];
  const entries = props.map((prop) => [prop.text('key') ?? '', prop.text('#text')?.trim() ?? '', prop] as const);
  const known = entries.filter(([, value]) => !/[$#]\{/.test(value));
  const protocol = protocolOf(Object.fromEntries(known.map(([key, value]) => [key, value])));
  if (protocol === undefined) return;
  judged.set(definition, new Set(known.map(([key]) => key)));
  for (const [key, value, { position }] of known) {
    diagnostics.guard(position, () => {
      const warning = judge(protocol, key, value);
      if (warning !== undefined) diagnostics.warning(warning.code, position, warning.message, warning.fix);
    });
  }
}
