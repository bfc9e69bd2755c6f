import type { Readable } from 'node:stream';
import type { BuildContext } from '../../config/build-context.js';
import type { MessageSource } from '../../container/build/source.js';
import { IntegrationEvent } from '../../messaging/events.js';
import { type Message, message } from '../../messaging/message.js';
import type { LineReader } from './line-reader.js';

/** How long a poll that has run out of lines waits for the next piece, rather than leave it to the next poll. */
const REFILL_MILLISECONDS = 50;

/** A reader outlives its context, so that what it has buffered is there for the next one. */
export const readers = new WeakMap<Readable, LineReader>();

export class StreamClosedEvent extends IntegrationEvent {}

/** Gives the function to call at the end of the input, which publishes the event the first time. */
export function endAnnouncer(detectsEnd: boolean, { runtime, definition }: BuildContext): () => void {
  let isOwed = detectsEnd;
  return () => {
    if (isOwed) runtime.events.announce(new StreamClosedEvent(definition.label));
    isOwed = false;
  };
}

/** @param detectsEnd Makes a poll wait for the next line, or for the end. */
export function lineSource(reader: LineReader, detectsEnd: boolean, context: BuildContext): MessageSource {
  const waiting = new Set<() => void>();
  const announceEnd = endAnnouncer(detectsEnd, context);
  let flowing = true;
  const take = (): Message | undefined => {
    const line = reader.take();
    flowing = line !== undefined;
    if (line === undefined && reader.ended) announceEnd();
    return line === undefined ? undefined : message(line);
  };
  const arrival = (): Promise<boolean> =>
    new Promise((resolve) => {
      const finish = (wanted: boolean): void => {
        reader.waiters.delete(wake);
        waiting.delete(giveUp);
        cancel?.();
        resolve(wanted);
      };
      const wake = (): void => finish(true);
      const giveUp = (): void => finish(false);
      const cancel = detectsEnd ? undefined : context.runtime.clock.schedule(REFILL_MILLISECONDS, wake);
      reader.waiters.add(wake);
      waiting.add(giveUp);
    });
  return {
    start: () => reader.open(),
    stop() {
      reader.release();
      for (const giveUp of waiting) giveUp();
    },
    receive() {
      const worthWaiting = flowing || detectsEnd;
      const found = take();
      if (found !== undefined || reader.ended || !worthWaiting) return found;
      return arrival().then((wanted) => (wanted ? take() : undefined));
    },
    isExhausted: () => reader.ended,
    hasEnded: () => reader.ended && !(detectsEnd && flowing),
  };
}
