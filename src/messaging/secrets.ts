export const MASK = '******';

const SECRET = 'password|passwd|passphrase|secret|token|credential|authorization|cookie|api[-_.]?key|private[-_.]?key';
const SECRET_NAME = new RegExp(SECRET, 'i');
const NAME = `[\\w.:-]{0,80}?(?:${SECRET})[\\w.:-]{0,80}`;
const PATTERNS: readonly RegExp[] = [
  new RegExp(`(\\b${NAME}\\s*=\\s*")(?!\\$\\{[^:"]*\\}")[^"]+`, 'gi'),
  new RegExp(`(\\b${NAME}\\s*=\\s*')(?!\\$\\{[^:']*\\}')[^']+`, 'gi'),
  new RegExp(
    `((?:name|key)\\s*=\\s*["']${NAME}["']\\s*(?:value\\s*=\\s*["']|>(?:\\s*<[\\w:]*value>)?))(?!\\$\\{[^:"]*\\}["<])[^"'<]+`,
    'gi',
  ),
  new RegExp(`(\\bvalue\\s*=\\s*")(?!\\$\\{[^:"]*\\}")[^"]+(?="\\s+(?:name|key)\\s*=\\s*"${NAME}")`, 'gi'),
  new RegExp(`("${NAME}"\\s*:\\s*")(?:[^"\\\\]|\\\\.){1,4096}`, 'gi'),
  new RegExp(`(<${NAME}(?:\\s[^<>]{0,200})?>)[^<\\s][^<]*`, 'gi'),
  new RegExp(`(\\b${NAME}(?:=| += *))[^\\s"'&;,][^\\s"'&;]*`, 'gi'),
  // The user of a mail server is often an address, with an @ of its own.
  /(:\/\/[^\s/:"']{1,200}:)[^\s/"']{1,200}(?=@)/g,
  // A store URI is reported for a slash in its password, and the report shows its line.
  /(\b(?:imap|pop3)s?:\/\/[^\s/:"']{1,200}:)[^\s"']{1,200}(?=@)/gi,
];

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Hides passwords in XML, JSON, a properties line or a URL. The length is kept, so that columns still point right. */
export function maskSecrets(text: string): string {
  return PATTERNS.reduce(
    (masked, pattern) => masked.replace(pattern, (all, start: string) => start.padEnd(all.length, '*')),
    text,
  );
}

export function maskHeaders(headers: Readonly<Record<string, unknown>>): Record<string, unknown> {
  // A URL, such as that of an HTTP request, may have a secret in its query.
  const masked = (name: string, value: unknown): unknown =>
    isSecretName(name) ? MASK : typeof value === 'string' ? maskSecrets(value) : value;
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, masked(name, value)]));
}
