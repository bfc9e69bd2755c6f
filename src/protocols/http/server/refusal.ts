import { RuntimeException } from '../../../messaging/exceptions.js';
import type { RawHeaders } from '../headers.js';

/** Ends a request with a status. The message is shown to the client, so it says nothing of the server. */
export class Refusal extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.web.server.ResponseStatusException';

  constructor(
    readonly status: number,
    message: string,
    readonly headers: RawHeaders = [],
  ) {
    super(message);
  }
}

export const tooLarge = (limit: number): Refusal => new Refusal(413, `The body is over the limit of ${limit} bytes.`);
