// The ways in which a test's message enters a flow.
import type { BuildContext } from '../config/build-context.js';
import type { Definition } from '../config/definition.js';
import { Problem } from '../config/diagnostics.js';
import { splitList } from '../config/kinds.js';
import { suggest } from '../config/suggest.js';
import { InboundGateway } from '../container/build/gateway.js';
import { MessageChannel } from '../messaging/channel.js';
import type { Name } from './plan.js';
import { isConsumer } from './stand-ins.js';

export interface Entrance {
  readonly gateway: InboundGateway;
  /** Whether its callers always wait for a reply. */
  readonly asks: boolean;
}

export async function channelNamed({ text, position }: Name, context: BuildContext): Promise<MessageChannel> {
  const found = context.find(text) && (await context.bean(text));
  if (found instanceof MessageChannel) return found;
  const fix = suggest(text, context.runtime.channels.keys());
  throw new Problem('SI2004', `no channel named "${text}"`, fix, position);
}

export async function byChannel(name: Name, context: BuildContext): Promise<Entrance> {
  const requestChannel = await channelNamed(name, context);
  return { gateway: new InboundGateway(context, { label: 'the test', requestChannel }), asks: false };
}

const setting = (each: Definition, name: string): string | undefined => each.text(name) ?? each.text(`default-${name}`);

const requestsOf = (each: Definition): string | undefined =>
  setting(each, 'request-channel') ??
  ('channel' in each.element.attributes ? (each.text('channel') ?? each.text('id')) : undefined);

const namesOf = (each: Definition): string[] =>
  [each.text('id'), requestsOf(each), ...splitList(each.text('path') ?? '')].filter((name) => name !== undefined);

/** With the reply channel, the error channel and the timeouts of an inbound endpoint, named by id, path or channel. */
export async function byEndpoint({ text, position }: Name, context: BuildContext): Promise<Entrance> {
  const inbound = context.definitions.filter(
    (each) => 'error-channel' in each.element.attributes && !isConsumer(each) && requestsOf(each) !== undefined,
  );
  const byId = inbound.filter((each) => each.text('id') === text);
  const found = byId.length > 0 ? byId : inbound.filter((each) => namesOf(each).includes(text));
  const [endpoint] = found;
  if (endpoint === undefined) {
    const isChannel = context.runtime.channels.has(text) || inbound.length === 0;
    const fix = isChannel ? 'To send to a channel, write "send".' : suggest(text, new Set(inbound.flatMap(namesOf)));
    throw new Problem('SI6005', `no inbound endpoint has the id, path or request channel "${text}"`, fix, position);
  }
  const wiring = (each: Definition): string =>
    [
      each.element.name,
      requestsOf(each),
      ...['reply-channel', 'error-channel', 'reply-timeout'].map((name) => setting(each, name)),
    ].join();
  if (found.some((each) => wiring(each) !== wiring(endpoint))) {
    const message = `"${text}" fits several endpoints: ${found.map(({ label }) => label).join(', ')}`;
    throw new Problem('SI6005', message, 'Name one by its id or its request channel.', position);
  }
  const channel = async (name: string | undefined): Promise<MessageChannel | undefined> =>
    name === undefined ? undefined : channelNamed({ text: name, position }, context);
  const timeout = (name: string): number | undefined => {
    const written = setting(endpoint, name) ?? '';
    return /^-?\d+$/.test(written) ? Number(written) : undefined;
  };
  const gateway = new InboundGateway(context, {
    label: endpoint.label,
    requestChannel: (await channel(requestsOf(endpoint))) as MessageChannel,
    replyChannel: await channel(setting(endpoint, 'reply-channel')),
    errorChannel: await channel(endpoint.text('error-channel')),
    requestTimeout: timeout('request-timeout'),
    replyTimeout: timeout('reply-timeout'),
    errorOnTimeout: 'path' in endpoint.element.attributes,
  });
  return { gateway, asks: endpoint.has('request-channel') };
}
