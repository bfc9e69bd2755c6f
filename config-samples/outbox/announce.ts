import { appendFile } from 'node:fs/promises';

/** Stands where a broker's outbound adapter would. */
export default async function announce(event: string): Promise<void> {
  await appendFile('announced.jsonl', `${event}\n`);
}
