// One conversation with an SMTP server. As in Spring, each mail has a connection of its own.
import { isAscii } from 'node:buffer';
import { Readable } from 'node:stream';
import type SMTPConnection from 'nodemailer/lib/smtp-connection';
import { toIOException } from '../../protocols/network-errors.js';
import { AuthenticationFailedException, SendFailedException } from './errors.js';
import { bearerResponse, type Login, loginRefused, noLogin, type Server } from './session.js';

export interface Envelope {
  readonly from: string;
  readonly to: readonly string[];
}

type Done<T> = (error?: Error | null, result?: T) => void;

/** What the client knows and has no public member for. The tests would show if a release renamed them. */
interface Internals {
  readonly _supportedAuth: readonly string[];
  readonly _envelope: { readonly rejectedErrors: readonly (Error & { recipient?: string; response?: string })[] };
}

/** The client gives a socket's error a code of its own, and leaves Node's in the text. */
function networkFailure(error: Error & { code?: unknown }): Error {
  const code = /\bE[A-Z_]{4,}\b/.exec(error.message)?.[0] ?? (/certificate/i.test(error.message) ? 'CERT' : error.code);
  return toIOException(Object.assign(new Error(error.message), { code }));
}

export class Smtp {
  readonly #connection: SMTPConnection;
  readonly #broken: Promise<never>;

  private constructor(
    connection: SMTPConnection,
    private readonly server: Server,
  ) {
    this.#connection = connection;
    this.#broken = new Promise((_, reject) => {
      connection.on('error', (error: Error) => reject(networkFailure(error)));
      connection.on('end', () => setImmediate(() => reject(networkFailure(new Error('the connection has closed')))));
    });
    this.#broken.catch(() => undefined);
  }

  /** @param ended Breaks the connection off. */
  static async open(server: Server, ended: AbortSignal): Promise<Smtp> {
    const [{ default: Connection }, login] = await Promise.all([
      import('nodemailer/lib/smtp-connection'),
      server.login(),
    ]);
    if (login === undefined && server.setting('auth')?.toLowerCase() === 'true') throw noLogin();
    ended.throwIfAborted();
    const { host, port, security, tls, localAddress } = server;
    const connection = new Connection({
      ...{ host, port, tls, localAddress },
      name: server.setting('localhost'),
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      connectionTimeout: server.connectTimeout,
      greetingTimeout: server.readTimeout,
      socketTimeout: server.readTimeout,
      allowInternalNetworkInterfaces: true,
    });
    const abort = (): void => connection.close();
    ended.addEventListener('abort', abort);
    connection.once('end', () => ended.removeEventListener('abort', abort));
    const smtp = new Smtp(connection, server);
    try {
      await smtp.#step((done) => connection.connect((error) => done(error && networkFailure(error))));
      if (login !== undefined && connection.allowsAuth) await smtp.#logIn(login);
      return smtp;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Unless `sendpartial` is set, nobody gets a mail of which the server refuses a recipient. Closes the connection. */
  async send({ from, to }: Envelope, bytes: Buffer): Promise<void> {
    const connection = this.#connection;
    const { server } = this;
    const isPartial = server.setting('sendpartial')?.toLowerCase() === 'true';
    const refusal = (outcome: string): Error | undefined => {
      const refused = (connection as unknown as Partial<Internals>)._envelope?.rejectedErrors ?? [];
      const list = refused.map(({ recipient, response }) => `${recipient} (${response})`).join(', ');
      return refused.length === 0 ? undefined : new SendFailedException(`the server refused ${list}; ${outcome}`);
    };
    // The client goes on with the recipients that are left. It reads the mail only then, which is the moment to break off.
    const content = new Readable({
      read() {
        const failure = isPartial ? undefined : refusal('nobody got the mail');
        if (failure !== undefined) return void this.destroy(failure);
        this.push(bytes);
        this.push(null);
      },
    });
    const [notify, ret] = [server.setting('dsn.notify'), server.setting('dsn.ret')];
    const envelope = {
      from,
      to: [...to],
      size: bytes.length,
      use8BitMime: !isAscii(bytes),
      ...((notify ?? ret) && { dsn: { notify, ret } }),
    };
    try {
      await this.#step((done) => connection.send(envelope, content, done));
    } catch (error) {
      connection.close();
      const { message, response } = error as Error & { response?: string };
      if (response === undefined) throw refusal('nobody got the mail') ?? error;
      throw refusal('nobody got the mail') ?? new SendFailedException(message);
    }
    this.quit();
    const failure = refusal('the others got the mail');
    if (failure !== undefined) throw failure;
  }

  quit(): void {
    this.#connection.quit();
  }

  #step<T>(begin: (done: Done<T>) => void): Promise<T | undefined> {
    const step = new Promise<T | undefined>((resolve, reject) =>
      begin((error, result) => (error ? reject(error) : resolve(result))),
    );
    return Promise.race([step, this.#broken]);
  }

  async #logIn(login: Login): Promise<void> {
    const { mechanisms } = this.server;
    const offered = (this.#connection as unknown as Internals)._supportedAuth;
    const method = mechanisms?.find((each) => offered.includes(each));
    if (mechanisms !== undefined && method === undefined) {
      throw new AuthenticationFailedException(`the server does not offer ${mechanisms.join(' or ')}`);
    }
    const refused = (error: (Error & { code?: unknown }) | null): Error | null =>
      error && (error.code === 'EAUTH' ? loginRefused(login, error.message) : networkFailure(error));
    const secret = method === 'XOAUTH2' ? { oauth2: bearer(login) } : { pass: login.password };
    await this.#step((done) =>
      this.#connection.login({ user: login.user, method, ...secret }, (error) => done(refused(error))),
    );
  }
}

/** Of its OAuth2 helper, the client needs only this. It asks for a second token if the first is refused. */
function bearer(login: Login): SMTPConnection.AuthenticationType['oauth2'] {
  return {
    getToken: (isRetry: boolean, done: Done<string>) =>
      done(isRetry ? new Error('the token is not accepted') : null, login.password),
    buildXOAuth2Token: (password: string) => bearerResponse({ user: login.user, password }),
  } as SMTPConnection.AuthenticationType['oauth2'];
}
