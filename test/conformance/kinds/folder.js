// Runs a case of a *.folder.json: a flow case with a folder of its own, named by ${folder} and on the classpath. It
// starts with the case's `files`, a byte for each character, and what it holds at the end is part of the result.
import { utimesSync } from 'node:fs';
import path from 'node:path';
import { filesIn, folderWith } from '../../support/files.js';
import { replay as replayFlow } from './flow.js';

export async function replay(suite, { files = {}, properties, ...given }) {
  const bytes = Object.entries(files).map(([name, text]) => [name, Buffer.from(text, 'latin1')]);
  const folder = folderWith(Object.fromEntries(bytes));
  for (const [name] of bytes) utimesSync(path.join(folder, name), 1e9, 1e9);
  const result = await replayFlow(suite, { ...given, properties: { ...properties, folder } }, [folder]);
  return JSON.parse(JSON.stringify({ ...result, files: filesIn(folder, 'latin1') }).replaceAll(folder, 'FOLDER'));
}
