import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { ConnectionOptions } from 'node:tls';
import type { Client, FileInfo } from 'basic-ftp';
import { IOException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { type Chunks, type Connection, ifRefused, Refusal } from '../../protocols/remote-files/connection.js';
import type { RemoteFile } from '../../protocols/remote-files/remote-file.js';
import { fromWire, toWire } from './line-ends.js';
import { remoteFile } from './listing.js';

export interface Login {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  readonly password: string;
  readonly ascii: boolean;
  readonly encoding: 'latin1' | 'utf8';
  /** Milliseconds; 0 is for ever. */
  readonly timeouts: { readonly connect: number; readonly reply: number; readonly data: number };
  readonly tls?: { readonly implicit: boolean; readonly auth: string; readonly options: ConnectionOptions };
}

/** The code of the server's reply, if that is what the failure is. */
function replyCode(error: unknown): number | undefined {
  const { name, code, cause } = error as Error & { code?: number };
  return name === 'FTPError' ? code : cause === undefined ? undefined : replyCode(cause);
}

/** The server is closing the connection, or a transfer broke off. */
const BROKEN = [421, 425, 426];

export class FtpConnection implements Connection {
  readonly #client: Client;
  readonly #login: Login;

  private constructor(client: Client, login: Login) {
    this.#client = client;
    this.#login = login;
  }

  static async open(login: Login): Promise<FtpConnection> {
    const { host, port, tls, encoding } = login;
    const client = new (await import('basic-ftp')).Client(login.timeouts.connect);
    const connection = new FtpConnection(client, login);
    try {
      client.ftp.encoding = encoding;
      await (tls?.implicit ? client.connectImplicitTLS(host, port, { ...tls.options }) : client.connect(host, port));
      if (tls?.implicit === false) await client.useTLS({ ...tls.options, host }, `AUTH ${tls.auth}`);
      client.ftp.socket.setNoDelay();
      await connection.#do(`log in as "${login.username}"`, [login.username, login.password], async () => {
        await client.login(login.username, login.password);
        if (encoding === 'utf8') await client.sendIgnoringError('OPTS UTF8 ON');
        for (const command of tls ? ['PBSZ 0', 'PROT P'] : []) await client.send(command);
        await client.send(login.ascii ? 'TYPE A' : 'TYPE I');
      });
      return connection;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  get isOpen(): boolean {
    return !this.#client.closed;
  }

  async list(path: string): Promise<RemoteFile[]> {
    const { parseList } = await import('basic-ftp');
    return (await this.#listing<FileInfo>('LIST', path, parseList)).map((info) => remoteFile(info, path));
  }

  listNames(path: string): Promise<string[]> {
    return this.#listing('NLST', path, (text) => text.split(/\r?\n/).filter(Boolean));
  }

  async read(path: string): Promise<AsyncIterableIterator<Uint8Array>> {
    const arriving = new PassThrough();
    let settled = false;
    const transfer = this.#do(`read ${path}`, [path], () => this.#client.downloadTo(arriving, path), 'data');
    const outcome = transfer.finally(() => (settled = true));
    outcome.catch(() => arriving.destroy());
    await Promise.race([once(arriving, 'readable').catch(() => outcome), outcome]);
    // The driver ends the stream after a refusal too.
    if (arriving.readableLength === 0) await outcome;
    // The data connection also ends when a transfer is cut. Only the reply that follows tells which it was.
    async function* whole(): AsyncGenerator<Uint8Array> {
      try {
        yield* arriving;
      } finally {
        await outcome;
      }
    }
    const chunks = this.#login.ascii ? fromWire(whole()) : whole();
    const pieces: AsyncIterableIterator<Uint8Array> = {
      next: () => chunks.next(),
      return: async () => {
        // Servers differ in how they answer ABOR, so a transfer that is given up takes its connection along.
        if (!settled) this.close();
        await outcome.catch(() => {});
        arriving.destroy();
        return { done: true, value: undefined };
      },
      [Symbol.asyncIterator]: () => pieces,
    };
    return pieces;
  }

  async write(content: Chunks, path: string, append: boolean): Promise<void> {
    const source = Readable.from(this.#onceSecure(this.#login.ascii ? toWire(content) : content), {
      objectMode: false,
    });
    const send = (): Promise<unknown> => this.#client[append ? 'appendFrom' : 'uploadFrom'](source, path);
    try {
      await this.#do(`write ${path}`, [path], send, 'data');
    } finally {
      source.on('error', () => {}).destroy();
    }
  }

  async remove(path: string): Promise<boolean> {
    await this.#do(`delete ${path}`, [path], () => this.#client.remove(path));
    return true;
  }

  async rename(from: string, to: string): Promise<void> {
    const step = (command: string, path: string): Promise<void> =>
      this.#command(`rename ${from} to ${to}`, command, path);
    await step('RNFR', from);
    try {
      await step('RNTO', to);
    } catch (error) {
      // Some servers replace no file.
      if (!(error instanceof Refusal && from !== to && (await this.remove(to).catch(ifRefused(false))))) throw error;
      await step('RNFR', from);
      await step('RNTO', to);
    }
  }

  mkdir(path: string): Promise<void> {
    return this.#command(`make the directory ${path}`, 'MKD', path);
  }

  rmdir(path: string): Promise<void> {
    return this.#command(`delete the directory ${path}`, 'RMD', path);
  }

  chmod(path: string, mode: number): Promise<void> {
    return this.#command(`set the permissions of ${path}`, `SITE CHMOD ${mode.toString(8)}`, path);
  }

  async exists(path: string): Promise<boolean> {
    if (await this.#command(`look for ${path}`, 'SIZE', path).then(() => true, ifRefused(false))) return true;
    const home = await this.changeDirectory(path).catch(ifRefused(undefined));
    if (home !== undefined) return this.changeDirectory(home).then(() => true);
    // Not every server has SIZE. NLST takes patterns, so the name has to come back as it is.
    const last = (name: string): string => name.slice(name.lastIndexOf('/') + 1);
    return (await this.listNames(path)).some((name) => last(name) === last(path));
  }

  async isLink(path: string): Promise<boolean> {
    return (await this.list(path)).some(({ link, name }) => link && `/${path}`.endsWith(`/${name}`));
  }

  changeDirectory(path: string): Promise<string> {
    return this.#do(`enter the directory ${path}`, [path], async () => {
      const before = await this.#client.pwd();
      await this.#client.cd(path);
      return before;
    });
  }

  async ping(): Promise<void> {
    await this.#do('reach the server', [], () => this.#client.send('NOOP'));
  }

  close(): void {
    this.#client.close();
  }

  /** The driver does not wait for the handshake of the data connection, so an empty file would end in the middle of it. */
  async *#onceSecure(content: Chunks): AsyncGenerator<Uint8Array> {
    const socket = this.#client.ftp.dataSocket;
    if (socket !== undefined && 'authorized' in socket) {
      if (!socket.authorized) await once(socket, 'secureConnect');
      // While Node is still writing the last of the handshake, ending the socket leaves out TLS's own closing alert.
      await setImmediate();
    }
    yield* content;
  }

  async #command(what: string, command: string, path: string): Promise<void> {
    await this.#do(what, [path], async () =>
      this.#client.send(`${command} ${await this.#client.protectWhitespace(path)}`),
    );
  }

  /** Many servers answer 450 or 550 for a directory that is merely empty. */
  async #listing<T>(command: string, path: string, parse: (text: string) => T[]): Promise<T[]> {
    this.#client.availableListCommands = [command];
    this.#client.parseList = parse as Client['parseList'];
    // A server would take a leading dash for options.
    const list = (): Promise<unknown> => this.#client.list(path.startsWith('-') ? `./${path}` : path);
    try {
      return (await this.#do(`list ${path || '.'}`, [path], list, 'data')) as T[];
    } catch (error) {
      if (error instanceof Refusal && [450, 550].includes(replyCode(error) ?? 0)) return [];
      throw error;
    }
  }

  /** @param texts What goes into the commands. */
  async #do<T>(
    what: string,
    texts: readonly string[],
    work: () => Promise<T>,
    wait: 'reply' | 'data' = 'reply',
  ): Promise<T> {
    if (texts.some((text) => /[\0\r\n]/.test(text)))
      throw new Refusal(`cannot ${JSON.stringify(what)}: FTP takes no line break or NUL`);
    // Node would keep the low byte of any other character, which may be a line feed or a slash.
    if (this.#login.encoding === 'latin1' && texts.some((text) => /[\u0100-\uffff]/.test(text))) {
      throw new Refusal(`cannot ${what}: ISO-8859-1 lacks some of its characters; set controlEncoding to UTF-8`);
    }
    Object.assign(this.#client.ftp, { timeout: this.#login.timeouts[wait] });
    try {
      return await work();
    } catch (error) {
      const text = `cannot ${what}: ${toError(error).message}`;
      const code = replyCode(error);
      if (code !== undefined && !BROKEN.includes(code) && this.isOpen) throw new Refusal(text, error);
      this.close();
      throw new IOException(text, error);
    }
  }
}
