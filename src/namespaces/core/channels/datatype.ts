import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { BEAN, element, optional } from '../../../config/element.js';
import { bean, listOf } from '../../../config/kinds.js';
import { chooseMethod, type Method } from '../../../container/build/methods.js';
import { describe, isMap, isPlainObject, type JavaType } from '../../../expression/index.js';
import type { ChannelInterceptor, MessageChannel } from '../../../messaging/channel.js';
import { MessageDeliveryException } from '../../../messaging/exceptions.js';
import { Message } from '../../../messaging/message.js';
import { after, inTurn, type MaybePromise } from '../../../messaging/pending.js';

/** Gives a payload or a message of the type, or nothing if it cannot. */
export type MessageConverter = (message: Message, type: JavaType) => MaybePromise<unknown>;

/** The `<converter>`s of the context, in the order of their declaration. */
const converters = (): Method[] => [];

export const converter = element('converter', {
  summary: 'Adds a bean that converts payloads for channels with a datatype.',
  attributes: { ref: bean('Has convert(value), which returns nothing for a value that it does not convert.') },
  children: { bean: optional(BEAN) },
  oneOf: [['ref', 'bean']],
  build(values, context) {
    const target = values.ref ?? values.bean;
    context.service(converters).push(chooseMethod(target, undefined, context.definition.at('ref'), ['convert']));
    return target;
  },
});

export const conversionService = builtin('ConversionServiceFactoryBean', {
  summary: 'Under the id integrationConversionService, adds converters as <converter> does.',
  properties: { converters: listOf(bean('The converters.')) },
  create(values, context) {
    const { names, position } = context.definition;
    if (!names.includes('integrationConversionService')) {
      const fix = 'Give it the id "integrationConversionService", or convert in the bean’s own setter.';
      throw new Problem('SI2007', 'converters apply to messages only, not to the properties of beans', fix);
    }
    const given = values.converters ?? [];
    context.service(converters).push(...given.map((each) => chooseMethod(each, undefined, position, ['convert'])));
    return given;
  },
});

/** The first result that there is. */
function firstOf<T>(items: readonly T[], work: (item: T) => MaybePromise<unknown>): MaybePromise<unknown> {
  let found: unknown;
  const trying = inTurn(items, (item) => found == null && after(work(item), (result) => (found = result)));
  return after(trying, () => found);
}

const SCALARS = /^java\.(lang\.(String|Boolean|Character|Byte|Short|Integer|Long|Float|Double|Number)|math\.\w+)$/;
const isNumber = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';

/** The constant of this name, if the type is an enum of the user’s that has one. */
function enumConstant(text: string, type: JavaType): unknown {
  if (!isPlainObject(type.exported)) return undefined;
  try {
    return type.convert(text);
  } catch {
    return undefined;
  }
}

/** What Spring converts with no converter of the user's: text to and from the simple types, and number to number. */
function standard(value: unknown, type: JavaType): unknown {
  if (/^java\.(util\.(List|Collection)|lang\.String\[\])$/.test(type.name)) {
    if (typeof value === 'string') return value === '' ? [] : value.split(',').map((each) => each.trim());
    const items = value instanceof Set ? [...value] : [value];
    return type.is(items) ? items : undefined;
  }
  if (!SCALARS.test(type.name)) return typeof value === 'string' ? enumConstant(value, type) : undefined;
  if (isMap(value) || value instanceof Error) return;
  if (type.name === 'java.lang.String') {
    if (Array.isArray(value)) return value.map((each) => type.convert(each)).join(',');
    return typeof value !== 'object' || value instanceof Uint8Array ? type.convert(value) : undefined;
  }
  if (typeof value === 'string') return value === '' ? undefined : type.convert(value);
  if (!isNumber(value) || type.name === 'java.lang.Boolean') return;
  const isWhole = /Byte|Short|Integer|Long/.test(type.name);
  return type.convert(isWhole && typeof value === 'number' ? Math.trunc(value) : value);
}

/** A converter's types are gone when it runs, so each is tried, and a result of the right type decides. */
export function defaultConverter(context: BuildContext): MessageConverter {
  const users = context.service(converters);
  return ({ payload }, type) =>
    after(
      firstOf(users, (convert) => after(convert(payload), (result) => (type.is(result) ? result : undefined))),
      (result) => result ?? standard(payload, type),
    );
}

/** Lets in a payload of one of the types, else converts it to the first that it can, else fails the sender. */
export function datatypeCheck(types: readonly JavaType[], convert: MessageConverter): ChannelInterceptor {
  const refuse = (message: Message, channel: MessageChannel): never => {
    const wanted = types.map(({ name }) => name).join(' or ');
    throw new MessageDeliveryException(`${channel.label} takes ${wanted}, not ${describe(message.payload)}`, message);
  };
  return {
    preSend(message, channel) {
      if (types.some((type) => type.is(message.payload))) return message;
      return after(
        firstOf(types, (type) => convert(message, type)),
        (result) => (result instanceof Message ? result : message.withPayload(result ?? refuse(message, channel))),
      );
    },
  };
}
