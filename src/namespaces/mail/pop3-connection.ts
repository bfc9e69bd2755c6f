// POP3 (RFC 1939, 2595, 5034). It is written here so as to have STLS, OAuth2 and a limit on what is read.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { SocketException, SocketTimeoutException, toIOException } from '../../protocols/network-errors.js';
import { AuthenticationFailedException, MailProtocolException } from './errors.js';
import { bearerResponse, type Login, loginRefused, noLogin, type Server } from './session.js';

/** An answer of -ERR, after which the connection can go on. */
class Refusal extends MailProtocolException {}

const LONGEST_LINE = 8192;
const END = Buffer.from('\n.\r\n');
const NOTHING: Buffer = Buffer.alloc(0);

const base64 = (text: string): string => Buffer.from(text).toString('base64');

export class Pop3Connection {
  #socket: Socket | undefined;
  #chunks: AsyncIterator<Buffer> | undefined;
  #unread = NOTHING;
  #isClosed = false;

  constructor(private readonly server: Server) {}

  get isOpen(): boolean {
    return this.#socket?.readyState === 'open';
  }

  async open(): Promise<void> {
    const { host, port, localAddress, security } = this.server;
    const login = await this.server.login();
    if (login === undefined) throw noLogin();
    if (this.#isClosed) throw new SocketException('the connection has closed');
    await this.#use(connect({ host, port, localAddress, noDelay: true }), 'connect');
    if (security === 'tls') await this.#secure();
    await this.#status();
    if (security === 'starttls' || (security === 'starttls if offered' && (await this.#offers('STLS')))) {
      await this.ask('STLS');
      // What was sent before the handshake must not pass for a protected answer.
      if (this.#unread.length > 0) throw new MailProtocolException('the server sent more than its answer to STLS');
      await this.#secure();
    }
    await this.#logIn(login).catch((error: unknown) => {
      throw error instanceof Refusal ? loginRefused(login, error.message) : error;
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#socket?.destroy(new SocketException('the connection has closed'));
  }

  ask(command: string): Promise<string> {
    this.#socket?.write(`${command}\r\n`);
    return this.#status();
  }

  /** With few round trips, if the server allows. */
  async askAll(commands: readonly string[]): Promise<void> {
    const atOnce = commands.length > 2 && (await this.#offers('PIPELINING')) ? 100 : 1;
    for (let at = 0; at < commands.length; at += atOnce) {
      const some = commands.slice(at, at + atOnce);
      this.#socket?.write(`${some.join('\r\n')}\r\n`);
      for (let left = some.length; left > 0; left--) await this.#status();
    }
  }

  /** For a command that is answered with lines up to a dot. Gives undefined if they come to more than `limit` bytes. */
  async askForLines(command: string, limit: number): Promise<Buffer | undefined> {
    await this.ask(command);
    const pieces: Buffer[] = [];
    // Begins with the end of the status line, so that the first line is like any other.
    let window = Buffer.concat([END.subarray(0, 1), this.#unread]);
    let size = 0;
    while (!window.includes(END)) {
      const whole = Math.max(0, window.length - END.length);
      if ((size += whole) <= limit) pieces.push(window.subarray(0, whole));
      window = Buffer.concat([window.subarray(whole), await this.#more()]);
    }
    const end = window.indexOf(END);
    this.#unread = window.subarray(end + END.length);
    if (size + end > limit) return undefined;
    const stuffed = Buffer.concat([...pieces, window.subarray(0, end + 1)]);
    return (
      stuffed.includes('\n.') ? Buffer.from(stuffed.toString('latin1').replaceAll('\n.', '\n'), 'latin1') : stuffed
    ).subarray(1);
  }

  async #offers(ability: string): Promise<boolean> {
    const abilities = await this.askForLines('CAPA', LONGEST_LINE).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
    });
    return new RegExp(`^${ability}\\b`, 'im').test(String(abilities));
  }

  #secure(): Promise<void> {
    const { host, tls } = this.server;
    const options = { ...tls, socket: this.#socket, host, servername: isIP(host) ? undefined : host };
    return this.#use(process.getBuiltinModule('node:tls').connect(options), 'secureConnect');
  }

  async #use(socket: Socket, ready: string): Promise<void> {
    this.#socket = socket.on('error', () => undefined);
    this.#chunks = undefined;
    await this.#within(this.server.connectTimeout, once(socket, ready));
  }

  async #logIn(login: Login): Promise<void> {
    const { user, password } = login;
    const [mechanism] = this.server.mechanisms ?? [];
    if (mechanism === 'XOAUTH2' || mechanism === 'PLAIN') {
      // On a line of its own, since a token is longer than a command may be.
      await this.ask(`AUTH ${mechanism}`);
      const answer = await this.ask(mechanism === 'PLAIN' ? base64(`\0${user}\0${password}`) : bearerResponse(login));
      if (!answer.startsWith('+OK')) await this.ask('');
      return;
    }
    if (/[\r\n]/.test(user + password)) throw new AuthenticationFailedException('the login has a line break');
    await this.ask(`USER ${user}`);
    await this.ask(`PASS ${password}`);
  }

  async #status(): Promise<string> {
    while (!this.#unread.includes(0x0a)) {
      if (this.#unread.length > LONGEST_LINE) throw new MailProtocolException('the server does not speak POP3');
      this.#unread = Buffer.concat([this.#unread, await this.#more()]);
    }
    const end = this.#unread.indexOf(0x0a) + 1;
    const line = this.#unread.toString('utf8', 0, end).trim();
    this.#unread = this.#unread.subarray(end);
    if (line.startsWith('+')) return line;
    throw line.startsWith('-ERR')
      ? new Refusal(line.slice(4).trim())
      : new MailProtocolException('the server does not speak POP3');
  }

  async #more(): Promise<Buffer> {
    this.#chunks ??= (this.#socket as Socket)[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
    const next = await this.#within(this.server.readTimeout, this.#chunks.next());
    if (next.done) throw new SocketException('the server closed the connection');
    return next.value;
  }

  async #within<T>(limit: number, waiting: Promise<T>): Promise<T> {
    const timer = setTimeout(
      () => this.#socket?.destroy(new SocketTimeoutException(`no answer in ${limit} ms`)),
      limit,
    );
    try {
      return await waiting;
    } catch (error) {
      throw toIOException(error as Error);
    } finally {
      clearTimeout(timer);
    }
  }
}
