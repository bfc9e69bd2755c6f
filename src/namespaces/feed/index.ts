import type { Namespace } from '../../config/vocabulary.js';
import { isPlainObject, JavaType } from '../../expression/index.js';
import { FeedException } from './entries.js';
import { feedInput, inboundChannelAdapter } from './inbound-channel-adapter.js';

const isEntry = (value: unknown): boolean => isPlainObject(value) && 'titleEx' in value && 'wireEntry' in value;

export const namespace: Namespace = {
  elements: [inboundChannelAdapter],
  classes: [feedInput],
  types: [
    JavaType.of(FeedException.javaName, FeedException),
    ...['SyndEntry', 'SyndEntryImpl'].map(
      (name) => new JavaType(`com.rometools.rome.feed.synd.${name}`, { is: isEntry }),
    ),
  ],
};
