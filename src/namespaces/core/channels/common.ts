// What a channel of any kind can have.
import { required, type Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Built } from '../../../config/element.js';
import { bean, choice, javaType, listOf, text } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import type { JavaType } from '../../../expression/index.js';
import { type MessageChannel, PLACES } from '../../../messaging/channel.js';
import { datatypeCheck, defaultConverter } from './datatype.js';
import { addInterceptors, channelChildren } from '../../../container/build/interceptors.js';

export const channelAttributes = {
  id: required(text('Its name.')),
  datatype: listOf(javaType('The types of payload that it takes. Any other is converted, or fails the sender.')),
  'message-converter': bean(
    'Has fromMessage(message, type), which converts for "datatype" in place of the converters.',
  ),
  scope: choice(['singleton', 'thread'], 'Both give one channel, since every flow runs on one thread.'),
};

export { channelChildren };

export function restrictTypes(
  channel: MessageChannel,
  types: readonly JavaType[] | undefined,
  converter: unknown,
  context: BuildContext,
): void {
  if (types === undefined || types.length === 0) return;
  const position = context.definition.at('message-converter');
  const convert =
    converter === undefined ? defaultConverter(context) : chooseMethod(converter, undefined, position, ['fromMessage']);
  channel.intercept(datatypeCheck(types, convert), PLACES.datatype);
}

export function completeChannel<T extends MessageChannel>(
  channel: T,
  values: Omit<Values<typeof channelAttributes>, 'scope'> & Built<typeof channelChildren>,
  context: BuildContext,
): T {
  restrictTypes(channel, values.datatype, values['message-converter'], context);
  return addInterceptors(channel, values, context);
}
