// ActiveMQ Classic gives its Java clients the bytes of an AMQP message, and not its text or map, unless told otherwise.
import type { Connection } from '../client/connection.js';
import { Destination } from '../destination.js';
import { JmsMessage } from '../jms-message.js';

export const TRANSFORMER_FIX =
  '?transport.transformer=jms on an amqp:// connector, or ?wireFormat.amqp.transformer=jms on an auto:// one';

const PATIENCE = 30_000;

/**
 * Sends itself a message with no id, by a temporary queue. One that the broker has made into a JMS message comes back
 * with an id. False too if it cannot tell, as when the user may not make such a queue.
 */
export async function passesRawBytes(connection: Connection): Promise<boolean> {
  try {
    const consumer = await connection.consume({ destination: new Destination('temp-queue', '') });
    const probe = new JmsMessage({ kind: 'text', value: 'si-run' });
    try {
      await connection.send(Object.assign(probe, { destination: consumer.destination, persistent: false }));
      const receipt = await consumer.take(AbortSignal.timeout(PATIENCE));
      receipt?.settle('accept');
      return receipt !== undefined && receipt.message.messageId === undefined;
    } finally {
      await consumer.close();
    }
  } catch {
    return false;
  }
}
