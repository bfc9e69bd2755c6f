import { readFile } from 'node:fs/promises';
import type { Message } from 'si-run';
import type { Attachment } from './clerk.js';

export default function readReceipt(_answer: unknown, { headers }: Message): Promise<string> {
  const [receipt] = headers.emagiz_ws_attachments as [Attachment];
  return readFile(receipt.file.path, 'utf8');
}
