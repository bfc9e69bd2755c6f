import { File } from 'si-run';

/** Spring picks an overload by the payload's type; here one method looks at it. */
export class Handler {
  handle(payload: string | Buffer | File): string | Buffer | File {
    if (payload instanceof File) return payload;
    return typeof payload === 'string' ? payload.toUpperCase() : Buffer.from(payload.toString().toUpperCase());
  }
}
