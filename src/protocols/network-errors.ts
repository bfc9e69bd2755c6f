// What a socket can fail with, under Java's names, so that retry policies and exception routers can tell them apart.
import { IOException } from '../messaging/exceptions.js';

export class SocketException extends IOException {
  static override readonly javaName: string = 'java.net.SocketException';
}

export class SocketTimeoutException extends IOException {
  static override readonly javaName: string = 'java.net.SocketTimeoutException';
}

class ConnectException extends SocketException {
  static override readonly javaName: string = 'java.net.ConnectException';
}

class UnknownHostException extends IOException {
  static override readonly javaName: string = 'java.net.UnknownHostException';
}

class SSLException extends IOException {
  static override readonly javaName: string = 'javax.net.ssl.SSLException';
}

class SSLHandshakeException extends SSLException {
  static override readonly javaName: string = 'javax.net.ssl.SSLHandshakeException';
}

export const NETWORK_ERRORS = [
  SocketException,
  SocketTimeoutException,
  ConnectException,
  UnknownHostException,
  SSLException,
  SSLHandshakeException,
];

/** Gives an error of Node's the class that Java would have thrown. */
export function toIOException(error: Error & { code?: unknown }): IOException {
  if (error instanceof IOException) return error;
  const code = String(error.code);
  const text = error.message || code;
  if (/^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH)$/.test(code)) return new ConnectException(text);
  if (/^(ENOTFOUND|EAI_AGAIN)$/.test(code)) return new UnknownHostException(text);
  if (/TIMEOUT|TIMEDOUT/.test(code)) return new SocketTimeoutException(text);
  if (/CERT|SSL|TLS|SIGNATURE/.test(code)) return new SSLHandshakeException(text);
  return /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/.test(code) ? new SocketException(text) : new IOException(text);
}
