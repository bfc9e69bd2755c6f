import type { Attribute } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { scalar } from '../../config/kinds.js';
import type { Account } from './session.js';

export const STORES = ['imap', 'imaps', 'pop3', 'pop3s'] as const;

export interface StoreUri extends Account {
  readonly folder?: string | undefined;
}

const URI =
  /^(imaps?|pop3s?):(?:\/\/(?:([^:/]*)(?::([^/]*))?@)?(\[[^\]/]*\]|[^:/@]*)(?::(\d{1,5}))?(?:\/|$)|(?!\/\/))(.*)$/is;

/** The text has a password, so no error repeats it. */
function parse(text: string): StoreUri {
  const bad = (what: string): Problem => {
    const fix = 'Write imaps://USER:PASSWORD@HOST/INBOX, with %2F for / and %25 for % in the user and the password.';
    return new Problem('SI2003', `the store URI ${what}`, fix);
  };
  const [, protocol, user, password, host, port, folder] = URI.exec(text) ?? [];
  if (!/^(imaps?|pop3s?):/i.test(text)) throw bad(`does not start with one of ${STORES.join(', ')}`);
  if (protocol === undefined || Number(port) > 65_535) throw bad('has no valid host and port');
  const decoded = (part: string | undefined): string | undefined => {
    try {
      // Java reads these as it does a form.
      return part ? decodeURIComponent(part.replaceAll('+', ' ')) : undefined;
    } catch {
      throw bad('has a % that starts no escape');
    }
  };
  return {
    protocol: protocol.toLowerCase(),
    host: host?.replace(/^\[|\]$/g, '') || undefined,
    port: Number(port) || undefined,
    user: decoded(user),
    password: decoded(password),
    folder: folder || undefined,
  };
}

export const storeUri: Attribute<StoreUri | undefined> = scalar(
  'store URI',
  'The mailbox, as in imaps://user:password@host/INBOX. What it leaves out comes from the JavaMail properties.',
  parse,
);
