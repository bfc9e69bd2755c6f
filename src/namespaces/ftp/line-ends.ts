// In an ASCII transfer, every line on the wire ends in CR LF.
import { EOL } from 'node:os';
import type { Chunks } from '../../protocols/remote-files/connection.js';

async function* replacing(chunks: Chunks, found: RegExp, lineEnd: string): AsyncGenerator<Uint8Array> {
  let held = '';
  for await (const chunk of chunks) {
    const text = held + Buffer.from(chunk).toString('latin1');
    held = text.endsWith('\r') ? '\r' : '';
    if (text !== held) yield Buffer.from(text.slice(0, text.length - held.length).replace(found, lineEnd), 'latin1');
  }
  if (held !== '') yield Buffer.from(held);
}

export const toWire = (chunks: Chunks): AsyncGenerator<Uint8Array> => replacing(chunks, /\r?\n/g, '\r\n');

export const fromWire = (chunks: Chunks): AsyncGenerator<Uint8Array> => replacing(chunks, /\r\n/g, EOL);
