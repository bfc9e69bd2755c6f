import { bean } from '../../config/kinds.js';
import { asComparator } from '../../container/build/comparator.js';
import { type MessageSource, source } from '../../container/build/source.js';
import { Message } from '../../messaging/message.js';
import type { Pending } from '../../messaging/pending.js';
import type { Runtime } from '../../messaging/runtime.js';
import { FILTERS } from './attributes.js';
import { Backlog, sourceAttributes } from './backlog.js';
import { Refusal } from './connection.js';
import type { RemoteFile } from './remote-file.js';
import { openStream } from './remote-stream.js';
import { inSession, type SessionFactory } from './session.js';

export const streamingAdapter = source('inbound-streaming-channel-adapter', {
  summary: 'Sends each file of a remote directory as a stream, with no local copy.',
  attributes: {
    ...sourceAttributes,
    comparator: bean('A bean with compare(a, b), which orders the remote files; by default they go by name.'),
  },
  exclusive: [FILTERS],
  flow: { backlog: true, acknowledges: true, caption: 'remote-directory' },
  check(definition) {
    definition.anchor = definition.text('remote-directory');
  },
  source(values, context) {
    const compare = values.comparator === undefined ? undefined : asComparator<RemoteFile>(values.comparator);
    return new StreamingSource(values['session-factory'], new Backlog(values, context, compare), context.runtime);
  },
});

class StreamingSource implements MessageSource {
  readonly #endings = new WeakMap<Message, (failed: boolean) => Pending>();
  #listing: Promise<void> | undefined;
  #sinceListing = 0;
  /** A file that cannot be opened is reported once the others have gone, lest it end every poll before them. */
  #failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly factory: SessionFactory,
    private readonly backlog: Backlog,
    private readonly runtime: Runtime,
  ) {}

  start(): void {
    this.backlog.stopped = false;
  }

  stop(): Pending {
    this.backlog.stopped = true;
    return this.backlog.giveBack();
  }

  async receive(): Promise<Message | undefined> {
    const { backlog } = this;
    if (backlog.limit === 0) return undefined;
    if (this.#sinceListing >= backlog.limit) await backlog.giveBack();
    if (backlog.isEmpty && this.#failure === undefined) {
      this.#sinceListing = 0;
      this.#listing ??= inSession(this.factory, (session) => backlog.list(session)).finally(
        () => (this.#listing = undefined),
      );
      await this.#listing;
    }
    for (let file = await backlog.take(); file !== undefined; file = await backlog.take()) {
      try {
        return await this.#open(file);
      } catch (error) {
        this.#failure ??= { error };
        await backlog.filter.release(file);
        if (!(error instanceof Refusal)) await backlog.giveBack();
      }
    }
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw failure.error;
    return undefined;
  }

  settle(message: Message, failed: boolean): Pending {
    return this.#endings.get(message)?.(failed);
  }

  /** A file whose flow failed counts as seen, as in Spring, unless it was the transfer that failed. */
  async #open(file: RemoteFile): Promise<Message> {
    const { filter } = this.backlog;
    let [cut, committing]: [boolean, Promise<void> | undefined] = [false, undefined];
    const { payload, hostPort, resource } = await openStream(this.factory, this.backlog.pathOf(file), () => {
      cut = true;
      // Past a queue, the stream is read after the file was counted as seen.
      if (committing !== undefined)
        this.runtime.detach(async () => void (await committing?.then(() => filter.remove(file))));
    });
    const message = new Message(payload, {
      closeableResource: resource,
      ...(file.remoteDirectory !== null && { file_remoteDirectory: file.remoteDirectory }),
      file_remoteFile: file.name,
      file_remoteHostPort: hostPort,
      file_remoteFileInfo: file.toJson(),
    });
    this.#sinceListing++;
    this.#endings.set(message, async (failed) => {
      if (failed) resource.close();
      try {
        if (!cut) await (committing = Promise.resolve(filter.commit(file)));
      } catch (error) {
        cut = true;
        throw error;
      } finally {
        if (cut) await filter.release(file);
      }
    });
    return message;
  }
}
