import { randomBytes } from 'node:crypto';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import type { RawHeaders } from '../headers.js';
import { type Body, isStreamed } from './request-factory.js';

export interface Part {
  readonly headers: RawHeaders;
  readonly body: Body;
}

export const newBoundary = (): string => randomBytes(24).toString('base64url');

export function lengthOf(body: Body): number | undefined {
  return isStreamed(body) ? body.length : Buffer.byteLength(body);
}

/** One buffer if every part is in memory. Otherwise each part is read only when its turn comes. */
export function multipartBody(parts: readonly Part[], boundary: string): Body {
  const pieces = parts.flatMap(({ headers, body }) => [`--${boundary}\r\n${head(headers)}\r\n`, body, '\r\n']);
  pieces.push(`--${boundary}--\r\n`);
  if (!pieces.some(isStreamed)) {
    return Buffer.concat(pieces.map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : (piece as Buffer))));
  }
  const length = pieces.reduce((sum, piece) => sum + (lengthOf(piece) ?? NaN), 0);
  async function* chunks(): AsyncGenerator<Uint8Array | string> {
    for (const piece of pieces) {
      if (isStreamed(piece)) yield* piece.chunks;
      else yield piece;
    }
  }
  return { chunks: chunks(), length: Number.isNaN(length) ? undefined : length };
}

function head(headers: RawHeaders): string {
  if (headers.some((text) => /[\r\n]/.test(text))) {
    throw new IllegalArgumentException('a header of a part has a line break in it');
  }
  return headers.map((text, at) => (at % 2 === 0 ? `${text}: ` : `${text}\r\n`)).join('');
}
