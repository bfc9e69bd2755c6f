// Whether a factory suits its endpoints, as far as the XML tells. What only a built factory shows is checked again then.
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import type { Linker } from '../../../config/element.js';
import { twoReaders } from './factory.js';

const READERS = ['tcp-inbound-channel-adapter', 'tcp-inbound-gateway', 'tcp-outbound-gateway'];

export function checkReaders(factory: Definition, { definitions, diagnostics }: Linker): void {
  const users = definitions
    .flatMap((each) => [...each.walk()])
    .filter((each) => factory.names.includes(each.text('connection-factory') ?? ''));
  const [first, ...others] = users.filter(({ element }) => READERS.includes(element.name));
  for (const other of others) {
    diagnostics.record(
      twoReaders(factory.names[0] as string, (first as Definition).label),
      other.at('connection-factory'),
    );
  }
  if (first === undefined && factory.parsed('type') === 'server') {
    const fix = 'Add a <tcp-inbound-channel-adapter> or a <tcp-inbound-gateway> with this factory.';
    diagnostics.warning(
      'SI5560',
      factory.position,
      'this server never listens, since no inbound endpoint uses it',
      fix,
    );
  }
}

/** What is known of an endpoint or its factory; undefined where it is not. */
interface Facts {
  readonly isServer?: boolean | undefined;
  readonly singleUse?: unknown;
  readonly clientMode?: unknown;
  readonly closesStream?: unknown;
}

/** @throws Problem */
export function checkSuits({ element }: Definition, { isServer, singleUse, clientMode, closesStream }: Facts): void {
  const refuse = (message: string, fix: string): never => {
    throw new Problem('SI2560', message, fix);
  };
  if (isServer && element.name === 'tcp-outbound-gateway') {
    refuse(
      'an outbound gateway needs a client factory',
      'Use type="client", or an outbound adapter to write to a server’s connections.',
    );
  }
  if (clientMode && (isServer || singleUse)) {
    refuse('client-mode needs a client factory that is not single-use', 'Use type="client" and single-use="false".');
  }
  if (closesStream && singleUse === false) {
    refuse('close-stream-after-send needs a single-use factory', 'Set single-use="true" on the factory.');
  }
}

/** For an endpoint's `link`. */
export function linkFactory(endpoint: Definition, linker: Linker): void {
  const at = endpoint.at('connection-factory');
  if (!endpoint.has('connection-factory')) {
    return linker.diagnostics.error(
      'SI2005',
      at,
      `<${endpoint.element.name}> needs "connection-factory"`,
      'Name a <tcp-connection-factory>.',
    );
  }
  const factory = linker.find(endpoint.text('connection-factory') as string);
  if (factory?.element.name !== 'tcp-connection-factory') return;
  const isServer = factory.parsed('type') === 'server';
  if (isServer && READERS.includes(endpoint.element.name)) endpoint.flow.inEveryWorker = true;
  linker.diagnostics.guard(at, () =>
    checkSuits(endpoint, {
      isServer,
      singleUse: factory.has('single-use') && factory.parsed('single-use'),
      clientMode: endpoint.parsed('client-mode'),
      closesStream: endpoint.parsed('close-stream-after-send'),
    }),
  );
}
