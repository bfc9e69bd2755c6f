// The addresses that headers hold, and what both protocols need to open a port.
import { lookup, lookupService } from 'node:dns/promises';
import { Problem } from '../../config/diagnostics.js';
import { integer } from '../../config/kinds.js';

export class InetAddress {
  constructor(
    readonly hostAddress: string,
    readonly hostName = hostAddress,
  ) {}

  toString(): string {
    return `${this.hostName === this.hostAddress ? '' : this.hostName}/${this.hostAddress}`;
  }
}

export class InetSocketAddress {
  constructor(
    readonly hostString: string,
    readonly port: number,
  ) {}

  get hostName(): string {
    return this.hostString;
  }

  get address(): InetAddress {
    return new InetAddress(this.hostString);
  }

  toString(): string {
    return `/${this.hostString.includes(':') ? `[${this.hostString}]` : this.hostString}:${this.port}`;
  }
}

export const portNumber = (summary: string): ReturnType<typeof integer> => integer(summary, { min: 0, max: 65535 });

/** A socket that serves both families shows an IPv4 peer as an IPv6 one, which Java does not. */
export const plainAddress = (address = 'unknown'): string => address.replace(/^::ffff:(?=\d+\.)/, '');

const NAMES_KEPT = 1000;
const NAME_LIFE = 30_000;
const names = new Map<string, { name: Promise<string>; until: number }>();

/** The name of a peer's host, else its address. A peer writes its own reverse record, so the name must lead back to it. */
export function hostNameOf(address: string): Promise<string> {
  const known = names.get(address);
  if (known !== undefined && known.until > Date.now()) return known.name;
  const confirmed = async (): Promise<string> => {
    const { hostname } = await lookupService(address, 0);
    return (await lookup(hostname, { all: true })).some((each) => each.address === address) ? hostname : address;
  };
  const name = confirmed().catch(() => address);
  if (names.size >= NAMES_KEPT) names.clear();
  names.set(address, { name, until: Date.now() + NAME_LIFE });
  return name;
}

export function cannotOpen(what: string, error: unknown): Problem {
  const { code, message } = error as NodeJS.ErrnoException;
  const problem = (reason: string, fix: string): Problem =>
    new Problem('SI4001', `${what} cannot be opened: ${reason}`, fix);
  if (code === 'EADDRINUSE') return problem('it is in use', 'Stop whatever has it, or choose another port.');
  if (code === 'EACCES') return problem('this user may not open it', 'Choose a port above 1023.');
  return problem(message, 'Give local-address an address of this machine.');
}
