// From a TCP connection to TLS. The client library would go on in the clear, and takes no trust store.
import { resolveSrv } from 'node:dns/promises';
import { on, once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type SecureContext, type TLSSocket } from 'node:tls';
import { IOException } from '../../messaging/exceptions.js';
import { tag } from './stanzas.js';

const LONGEST_GREETING = 64 * 1024;

export interface Address {
  readonly domain: string;
  readonly host: string | undefined;
  readonly port: number;
  readonly trust: SecureContext | undefined;
}

async function places({ domain, host, port }: Address): Promise<{ name: string; port: number }[]> {
  if (host !== undefined || isIP(domain) !== 0) return [{ name: host ?? domain, port }];
  const records = await resolveSrv(`_xmpp-client._tcp.${domain}`).catch(() => []);
  records.sort((one, other) => one.priority - other.priority || other.weight - one.weight);
  return records.length > 0 ? records : [{ name: domain, port }];
}

async function ask(socket: Socket, request: string, end: RegExp, signal: AbortSignal): Promise<string> {
  let answer = '';
  socket.write(request);
  for await (const [bytes] of on(socket, 'data', { signal, close: ['close'] })) {
    answer += String(bytes);
    const refusal = /<stream:error[^>]*>\s*<([\w-]+)/.exec(answer);
    if (refusal !== null) throw new IOException(`the server refused the stream: ${refusal[1]}`);
    if (end.test(answer)) return answer;
    if (answer.length > LONGEST_GREETING) break;
  }
  throw new IOException('the server did not answer in XMPP');
}

async function secure(socket: Socket, { domain, trust }: Address, signal: AbortSignal): Promise<TLSSocket> {
  await once(socket, 'connect', { signal });
  const streams = 'http://etherx.jabber.org/streams';
  const header = tag('stream:stream', { to: domain, version: '1.0', xmlns: 'jabber:client', 'xmlns:stream': streams });
  const features = await ask(socket, header.replace(/\/>$/, '>'), /features\s*\/>|<\/(\w+:)?features>/, signal);
  if (!features.includes('<starttls')) throw new IOException('the server does not offer TLS, which is required');
  const request = tag('starttls', { xmlns: 'urn:ietf:params:xml:ns:xmpp-tls' });
  if (!(await ask(socket, request, /\/>|<\/\w+>/, signal)).includes('<proceed')) {
    throw new IOException('the server refused to start TLS');
  }
  // The certificate is that of the service, whichever host serves it.
  const secured = connectTls({
    socket,
    host: domain,
    secureContext: trust,
    ...(!isIP(domain) && { servername: domain }),
  });
  await once(
    secured.on('error', () => socket.destroy()),
    'secureConnect',
    { signal },
  );
  return secured;
}

export async function secureSocket(address: Address, signal: AbortSignal): Promise<TLSSocket> {
  let failure: unknown;
  for (const { name: host, port } of await places(address)) {
    const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 });
    try {
      return await secure(
        socket.on('error', () => socket.destroy()),
        address,
        signal,
      );
    } catch (error) {
      socket.destroy();
      failure = signal.aborted ? new IOException('the server did not answer in time') : error;
    }
  }
  throw failure;
}
