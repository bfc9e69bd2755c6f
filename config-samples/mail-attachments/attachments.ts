import { createHash } from 'node:crypto';
import { message, type Message } from 'si-run';

interface Mail {
  readonly raw: Buffer;
  readonly from: readonly { readonly address: string }[] | null;
  readonly attachments: readonly { readonly fileName: string | null; readonly inputStream: Buffer }[];
}

/** The sender chose the name, so it may be a path, or too long for a file system. The end has the extension. */
const safe = (name: string): string =>
  [...name.replace(/.*[/\\]/s, '').replace(/[^\p{L}\p{M}\p{N} .@_-]/gu, '_')].slice(-60).join('');

export function* split(mail: Mail): Iterable<Message> {
  const digest = createHash('sha256').update(mail.raw).digest('hex').slice(0, 12);
  const folder = `${safe(mail.from?.[0]?.address ?? 'unknown')}-${digest}`;
  // Numbered, since two attachments may have one name.
  for (const [at, { fileName, inputStream }] of mail.attachments.entries()) {
    yield message(inputStream, { folder, file_name: `${at + 1}-${safe(fileName ?? 'attachment')}` });
  }
}
