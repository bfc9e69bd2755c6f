import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { findCharset } from '../messaging/charset.js';
import { Problem } from './diagnostics.js';
import { displayPath, SourceFile } from './source.js';

const LARGEST_FILE = 32 * 1024 * 1024;

export function readBytes(file: string): Buffer {
  try {
    if (statSync(file).size <= LARGEST_FILE) return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'there is no such file' : code === 'EISDIR' ? 'it is a folder' : code;
    throw new Problem('SI1001', `cannot read ${displayPath(file)}: ${reason}`, 'Check the path and its permissions.');
  }
  throw new Problem('SI1009', `${displayPath(file)} is larger than 32 MB`, 'Split it into several files.');
}

/** The encoding that the bytes themselves show, by a byte-order mark or by the zeros of UTF-16, and the mark's length. */
export function markedEncoding(bytes: Buffer): { encoding: string; skip: number } | undefined {
  const start = bytes.subarray(0, 4).toString('hex');
  if (start.startsWith('efbbbf')) return { encoding: 'UTF-8', skip: 3 };
  if (start === 'fffe0000' || start === '0000feff') return { encoding: bytes[0] ? 'UTF-32LE' : 'UTF-32BE', skip: 4 };
  if (/^(fffe|feff)/.test(start)) return { encoding: bytes[0] === 0xff ? 'UTF-16LE' : 'UTF-16BE', skip: 2 };
  if (/^(?!00)..00(?!00)..00/.test(start)) return { encoding: 'UTF-16LE', skip: 0 };
  return /^00(?!00)..00(?!00)../.test(start) ? { encoding: 'UTF-16BE', skip: 0 } : undefined;
}

/** Decodes strictly: bytes that the encoding lacks are an error at their position, not a replacement character. */
export function decodeSource(file: string, bytes: Buffer, encoding: string, fix: string): SourceFile {
  const charset = findCharset(encoding);
  if (charset === undefined) {
    const position = new SourceFile(file, bytes.toString('latin1')).at(0);
    throw new Problem('SI1002', `"${encoding}" is not a known encoding`, 'Use UTF-8.', position);
  }
  const source = new SourceFile(file, charset.decode(bytes));
  const bad = charset.name === 'UTF-8' && isUtf8(bytes) ? -1 : source.text.indexOf('\ufffd');
  if (bad >= 0) throw new Problem('SI1002', `these bytes are not valid ${encoding}`, fix, source.at(bad));
  return source;
}

export function readXmlSource(file: string): SourceFile {
  const bytes = readBytes(file);
  const marked = markedEncoding(bytes);
  const declared = /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/.exec(bytes.toString('latin1', 0, 300))?.[1];
  if (marked === undefined && declared !== undefined && /^utf-?(16|32)/i.test(declared)) {
    const position = new SourceFile(file, bytes.toString()).at(0);
    throw new Problem('SI1002', `the file declares ${declared}, but is not in it`, 'Declare UTF-8.', position);
  }
  const fix =
    'Save the file as UTF-8, or declare its real encoding, as in <?xml version="1.0" encoding="windows-1252"?>.';
  return decodeSource(file, bytes.subarray(marked?.skip ?? 0), marked?.encoding ?? declared ?? 'UTF-8', fix);
}
