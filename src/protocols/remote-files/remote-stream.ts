import { Readable } from 'node:stream';
import { toError } from '../../messaging/failures.js';
import type { SessionFactory } from './session.js';

const READ_AHEAD = 512 * 1024;

export interface RemoteStream {
  readonly payload: Readable;
  readonly hostPort: string;
  /** For the `closeableResource` header. */
  readonly resource: { close(): void };
}

/**
 * A remote file as a payload. Its session goes back by itself once the last byte has come, so a small file holds none
 * even if nobody reads it.
 * @param onCut Hears that the transfer broke off; a reader that gives up is not that.
 */
export async function openStream(factory: SessionFactory, path: string, onCut?: () => void): Promise<RemoteStream> {
  const session = await factory.getSession();
  const chunks = await session.readRaw(path).catch((error: unknown) => {
    session.close();
    throw error;
  });
  const payload: Readable = new Readable({
    highWaterMark: READ_AHEAD,
    read() {
      chunks.next().then(
        ({ done, value }) => {
          if (done) session.close();
          payload.push(done ? null : value);
        },
        (error: unknown) => {
          if (!payload.destroyed) onCut?.();
          payload.destroy(toError(error));
        },
      );
    },
    destroy(error, done) {
      const finish = (): void => (session.close(), done(error));
      Promise.resolve(chunks.return?.()).then(finish, finish);
    },
  });
  // The failure waits in the stream for whoever reads it.
  payload.on('error', () => {});
  payload.read(0);
  return { payload, hostPort: session.hostPort, resource: { close: () => void payload.destroy() } };
}
