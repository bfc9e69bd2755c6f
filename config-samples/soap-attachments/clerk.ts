import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { File, type Message, message } from 'si-run';

export interface Attachment {
  contentId: string;
  contentType: string;
  file: File;
}

export default async function clerk(_request: unknown, { headers }: Message): Promise<Message<string>> {
  const documents = (headers.emagiz_ws_attachments ?? []) as Attachment[];
  const lines = [];
  for (const { contentId, file } of documents) {
    const hash = createHash('sha256');
    for await (const chunk of createReadStream(file.path)) hash.update(chunk);
    lines.push(`${contentId}: ${file.length()} bytes, SHA-256 ${hash.digest('hex')}`);
  }
  const answer = `<deposited xmlns="urn:archive" count="${documents.length}"/>`;
  if (documents[0] === undefined) return message(answer);
  const receipt = new File(`${documents[0].file.path}.receipt`);
  await writeFile(receipt.path, lines.join('\n'));
  // This replaces the request's list. Otherwise the documents would be sent back, and then deleted.
  return message(answer, {
    emagiz_ws_attachments: [{ contentId: 'receipt', contentType: 'text/plain', file: receipt }],
  });
}
