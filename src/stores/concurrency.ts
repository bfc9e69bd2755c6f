import { RuntimeException } from '../messaging/exceptions.js';

/** A transaction may be what keeps the holder of a lock from giving it up, so it does not wait for long. */
export const TRANSACTION_PATIENCE = 2000;

/** Another flow or process got in the way. It is no fault of the message. */
export class ConcurrencyFailureException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.dao.ConcurrencyFailureException';
}
