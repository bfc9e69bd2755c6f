import type { Message, MessagingException } from 'si-run';

export default class ErrorUnwrapper {
  transform(error: MessagingException): Message | undefined {
    return error.failedMessage;
  }
}
