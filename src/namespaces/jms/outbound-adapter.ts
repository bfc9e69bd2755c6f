import { expression, flag, text } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { describe, type Expression, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import {
  connecting,
  destination,
  factoryOf,
  insteadOf,
  linkFactory,
  needFactory,
  needPlace,
  qualityAttributes,
  qualityOf,
  translating,
  warnOfUnusedQuality,
  withPriority,
} from './attributes.js';
import type { Quality } from './connection-factory.js';
import { placeOf, post, template, type TemplateSettings } from './template.js';
import { Translator } from './translator.js';

async function wholeNumber(
  name: string,
  evaluate: Expression | undefined,
  message: Message,
): Promise<number | undefined> {
  const value = await evaluate?.(message);
  if (value == null) return undefined;
  if (/^\d+$/.test(toText(value))) return Number(value);
  throw new IllegalArgumentException(`the ${name} must be a whole number, but is ${describe(value)}`);
}

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Sends each message to a queue or a topic, and waits until the broker has it.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...connecting,
    ...translating,
    ...qualityAttributes,
    'jms-template': template,
    destination: destination('The queue or topic.'),
    'destination-name': text('The same, by name.'),
    'destination-expression': expression('Gives either.'),
    'pub-sub-domain': flag(false, 'Whether a name is that of a topic.'),
    'delivery-mode-expression': expression('Gives 2 for a persistent message, and 1 for one that is not.'),
    'time-to-live-expression': expression('Gives the time to live; null leaves it to time-to-live.'),
    'session-transacted': flag(
      false,
      'In a transaction of another kind, such as a database’s, it sends only once that has committed.',
    ),
    'extract-payload': flag(true, 'With false, the converter gets the whole message.'),
  },
  exclusive: [
    ['destination', 'destination-name', 'destination-expression'],
    ...insteadOf('jms-template', [
      'connection-factory',
      'message-converter',
      'destination-resolver',
      'pub-sub-domain',
      'session-transacted',
      ...Object.keys(qualityAttributes),
    ]),
  ],
  fallbacks: ['time-to-live'],
  flow: { caption: 'destination-name' },
  check(definition, diagnostics) {
    needFactory(definition);
    if (!definition.has('jms-template')) warnOfUnusedQuality(definition, diagnostics);
    needPlace(definition);
  },
  link: linkFactory,
  async handler(values, handling, context) {
    const settings: TemplateSettings = values['jms-template']?.settings ?? {
      ...values,
      factory: await factoryOf(values, context),
      isTopic: values['pub-sub-domain'],
      quality: qualityOf(values),
      isDynamic: true,
      acknowledge: values['session-transacted'] ? 'transacted' : 'auto',
    };
    const { factory, quality, isDynamic, isTopic } = settings;
    factory.hasSenders = true;
    const translator = new Translator(factory, { ...settings, 'header-mapper': values['header-mapper'] }, context);
    const {
      'destination-expression': choose,
      'delivery-mode-expression': mode,
      'time-to-live-expression': life,
    } = values;
    const place = choose ? undefined : placeOf(values, settings);
    if (values['jms-template'] && (mode ?? life) && !(isDynamic && quality)) {
      const text =
        'evaluates no expressions of quality: as in Spring, they need a DynamicJmsTemplate with explicitQosEnabled';
      context.runtime.log.warn({}, `${handling.label} ${text}`);
    }
    const qualityFor = async (message: Message, usual: Quality): Promise<Quality> => {
      const delivery = await wholeNumber('delivery mode', mode, message);
      if (delivery !== undefined && delivery !== 1 && delivery !== 2) {
        throw new IllegalArgumentException(`the delivery mode is 1 or 2, not ${delivery}`);
      }
      const timeToLive = (await wholeNumber('time to live', life, message)) ?? usual.timeToLive;
      return {
        ...withPriority(usual, message),
        timeToLive,
        persistent: delivery === undefined ? usual.persistent : delivery === 2,
      };
    };
    return handling.consuming(async (message) => {
      const to = await translator.destination(place ?? (await choose?.(message)), isTopic);
      const written = await translator.write(message, values['extract-payload']);
      await post(
        factory.stamp(written, to, quality && isDynamic ? await qualityFor(message, quality) : quality),
        settings,
      );
    });
  },
});
