// What the routers of every namespace share.
import { type Attribute, old, refused, required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { element, type Linker, many, type Slot } from '../../config/element.js';
import { flag, integer, outputChannel, text, verbatim } from '../../config/kinds.js';
import type { MessageHandler } from '../../messaging/channel.js';
import type { Router } from '../../messaging/router.js';
import type { Handling } from './handling.js';
import { type ChooseKeys, MappingRouter } from './mapping-router.js';

/** For a consumer of the shape `router`. */
export const routerAttributes = {
  'default-output-channel': outputChannel(
    'Receives a message that reaches no other channel. With it, a key that has no mapping is not tried as a name.',
  ),
  'resolution-required': flag(true, 'Makes it a failure to name a channel that does not exist.'),
  'apply-sequence': flag(false, 'Numbers the copies, so that an aggregator can join the results.'),
  'ignore-send-failures': flag(false, 'Logs the failure of one channel, and goes on to the next.'),
  timeout: old('send-timeout', integer('How long to wait for room in a full queue.')),
  'output-channel': refused('A router has no one output. Use default-output-channel.'),
};

export const mappingRouterAttributes = {
  ...routerAttributes,
  'ignore-channel-name-resolution-failures': old(
    'resolution-required="false"',
    flag(undefined, 'Skips a name that no channel has.'),
  ),
};

export type Mapping = readonly [key: string, channelName: string];

/** The `<mapping>` children of a router, whose key is in the attribute of this name. */
export function mappings(
  keyName = 'value',
  key: Attribute<string | undefined> = verbatim('The key.'),
): Slot<Mapping[]> {
  const mapping = element('mapping', {
    summary: 'Says which channel a key stands for.',
    attributes: { [keyName]: required(key), channel: required(text('The channel for it.')) },
    link(definition, linker) {
      const name = definition.parsed('channel') as string | undefined;
      if (name === undefined) return;
      const position = definition.at('channel');
      definition.need(
        { kind: 'channel', name, direction: 'output', optional: mayDangle(definition.parent as Definition, linker) },
        position,
        'channel',
      );
    },
    build: (values): Mapping => [values[keyName] as string, values.channel],
  });
  return many(mapping);
}

/** Whether a mapping may name what is not a channel: the router skips such names, or is a bean that adds to them. */
function mayDangle(router: Definition, linker: Linker): boolean {
  const bean = router.children('bean')[0] ?? linker.find(router.text('ref') ?? '');
  const properties = bean?.children('properties').map((each) => each.text('name')) ?? [];
  if (['prefix', 'suffix', 'resolutionRequired'].some((name) => properties.includes(name))) return true;
  if (router.has('prefix') || router.has('suffix')) return true;
  if (router.has('resolution-required')) return router.parsed('resolution-required') !== true;
  return router.parsed('ignore-channel-name-resolution-failures') === true;
}

type RouterValues = Omit<Values<typeof routerAttributes>, 'resolution-required'> & {
  readonly 'resolution-required': boolean | undefined;
  readonly 'ignore-channel-name-resolution-failures'?: boolean | undefined;
  readonly mappings?: readonly Mapping[];
  /** Only `@Router` has these. */
  readonly prefix?: string;
  readonly suffix?: string;
};

/** Gives a router what its element says, and makes it the endpoint's handler. What the element leaves out stays as it is. */
export function useRouter(
  router: Router,
  values: RouterValues,
  handling: Handling,
  { definition }: BuildContext,
): MessageHandler {
  router.defaultChannel = values['default-output-channel'] ?? router.defaultChannel;
  if (definition.has('apply-sequence')) router.applySequence = values['apply-sequence'];
  if (definition.has('ignore-send-failures')) router.ignoreSendFailures = values['ignore-send-failures'];
  if (definition.has('timeout') || definition.has('send-timeout')) {
    router.timeout = values.timeout ?? handling.output.timeout;
  }
  if (router instanceof MappingRouter) {
    if (definition.has('resolution-required')) router.resolutionRequired = values['resolution-required'] !== false;
    if (values['ignore-channel-name-resolution-failures']) router.resolutionRequired = false;
    router.prefix = values.prefix ?? router.prefix;
    router.suffix = values.suffix ?? router.suffix;
    if (values.mappings?.length) router.setChannelMappings(new Map(values.mappings));
  }
  const methods = router as unknown as Record<string, (...args: unknown[]) => unknown>;
  for (const name of router.operations) handling.operations[name] = (...args) => methods[name]?.(...args);
  return (message) => router.route(message);
}

/**
 * The handler of a router that finds keys in a message. Its element has the shape `router`, `routerAttributes`, and the
 * slot `mappings: mappings()`.
 */
export function routing(
  values: RouterValues,
  handling: Handling,
  context: BuildContext,
  chooseKeys: ChooseKeys,
): MessageHandler {
  return useRouter(new MappingRouter(handling.label, context.runtime, chooseKeys), values, handling, context);
}
