import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { choice } from '../../config/kinds.js';
import { source } from '../../container/build/source.js';
import type { Message } from '../../messaging/message.js';
import { linkProperties } from './properties.js';
import { type Arrival, exclusive, Receiver, receiverAttributes, uriOf } from './receiver.js';
import { STORES, type StoreUri } from './store-uri.js';

/** The URI, or what stands for it. Throws if the two attributes disagree, or ask of POP3 what it lacks. */
function mailboxOf(
  uri: StoreUri | undefined,
  protocol: string | undefined,
  definition: Definition,
): StoreUri | undefined {
  if (uri !== undefined && protocol !== undefined && uri.protocol !== protocol) {
    const text = `the protocol is ${protocol}, and that of the store URI is ${uri.protocol}`;
    throw new Problem('SI2006', text, 'Remove "protocol".', definition.at('protocol'));
  }
  const mailbox = uri ?? (protocol === undefined ? undefined : { protocol });
  if (!mailbox?.protocol.startsWith('pop3')) return mailbox;
  if (definition.has('search-term-strategy')) {
    const fix = 'Use mail-filter-expression, or IMAP.';
    throw new Problem('SI2006', 'POP3 cannot search', fix, definition.at('search-term-strategy'));
  }
  if (uri?.host !== undefined && (uri.folder ?? 'INBOX').toUpperCase() !== 'INBOX') {
    const fix = 'End the URI with /INBOX, or use IMAP.';
    throw new Problem('SI2003', 'POP3 has no folder but INBOX', fix, definition.at('store-uri'));
  }
  return mailbox;
}

const protocolOf = (definition: Definition): string | undefined =>
  uriOf(definition)?.protocol ?? (definition.parsed('protocol') as string | undefined);

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Polls an IMAP folder or a POP3 mailbox, and marks or deletes each mail when its flow has ended.',
  attributes: { ...receiverAttributes, protocol: choice(STORES, 'In place of a store URI.') },
  exclusive,
  flow: { acknowledges: true, backlog: true, caption: 'mail-filter-expression' },
  check(definition, diagnostics) {
    if (!definition.has('store-uri') && !definition.has('protocol')) {
      throw new Problem('SI2005', 'this adapter has no mailbox', 'Add store-uri="imaps://USER:PASSWORD@HOST/INBOX".');
    }
    mailboxOf(uriOf(definition), definition.parsed('protocol') as string | undefined, definition);
    if (!protocolOf(definition)?.startsWith('pop3') || definition.parsed('should-delete-messages') !== false) return;
    const [text, fix] = [
      'POP3 cannot mark a mail, so every mail comes again after a restart',
      'Delete mail, or use IMAP.',
    ];
    diagnostics.warning('SI5612', definition.at('should-delete-messages'), text, fix);
  },
  link: (definition, linker) => linkProperties(definition, linker, () => protocolOf(definition)),
  source(values, context) {
    const { definition } = context;
    const uri = mailboxOf(values['store-uri'], values.protocol, definition) as StoreUri;
    const perPoll = Number(definition.children('poller')[0]?.parsed('max-messages-per-poll') ?? 1);
    let outage: Error | undefined;
    let isRunning = false;
    const receiver = new Receiver(uri, values, context, perPoll, (error) => (outage = error));
    const arrivals = new WeakMap<Message, Arrival>();
    return {
      start: () => void (isRunning = true),
      stop() {
        isRunning = false;
        receiver.stop();
      },
      async receive() {
        const arrival = await receiver.next(true, () => isRunning);
        const news = outage;
        outage = undefined;
        if (arrival !== undefined) arrivals.set(arrival.message, arrival);
        else if (news !== undefined) throw news;
        return arrival?.message;
      },
      around(flow, message) {
        const failure = arrivals.get(message)?.failure;
        if (failure !== undefined) throw failure;
        return flow();
      },
      settle: (message, _, unhandled) => arrivals.get(message)?.settle(!unhandled),
    };
  },
});
