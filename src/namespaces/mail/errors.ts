// Failures under the names of Jakarta Mail and of Spring's mail support, for retry policies and exception routers.
import { JavaType } from '../../expression/index.js';
import { Exception, IOException, RuntimeException } from '../../messaging/exceptions.js';

/** Java has two classes named MessagingException. This is not Spring's. */
export class MailProtocolException extends Exception {
  static override readonly javaName: string = 'jakarta.mail.MessagingException';
}

export class AuthenticationFailedException extends MailProtocolException {
  static override readonly javaName: string = 'jakarta.mail.AuthenticationFailedException';
}

export class SendFailedException extends MailProtocolException {
  static override readonly javaName: string = 'jakarta.mail.SendFailedException';
}

export class ParseException extends MailProtocolException {
  static override readonly javaName: string = 'jakarta.mail.internet.ParseException';
}

export class AddressException extends ParseException {
  static override readonly javaName: string = 'jakarta.mail.internet.AddressException';
}

export class UnsupportedEncodingException extends IOException {
  static override readonly javaName: string = 'java.io.UnsupportedEncodingException';
}

class MailException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.mail.MailException';
}

export class MailSendException extends MailException {
  static override readonly javaName: string = 'org.springframework.mail.MailSendException';
}

export class MailAuthenticationException extends MailException {
  static override readonly javaName: string = 'org.springframework.mail.MailAuthenticationException';
}

export class MailParseException extends MailException {
  static override readonly javaName: string = 'org.springframework.mail.MailParseException';
}

export const errorTypes = [
  MailProtocolException,
  AuthenticationFailedException,
  SendFailedException,
  ParseException,
  AddressException,
  MailException,
  MailSendException,
  MailAuthenticationException,
  MailParseException,
].map((Class) => JavaType.of(Class.javaName, Class));
