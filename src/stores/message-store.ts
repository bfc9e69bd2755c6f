import type { Message } from '../messaging/message.js';
import type { MaybePromise } from '../messaging/pending.js';

/** Keeps single messages by their id, for claim checks. */
export interface MessageStore {
  addMessage(message: Message): MaybePromise<unknown>;
  getMessage(id: string): MaybePromise<Message | null | undefined>;
  removeMessage(id: string): MaybePromise<Message | null | undefined>;
}
