import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { ApiException, NotAuthorizedException, RateLimitExceededException } from './api.js';
import { inboundAdapters } from './inbound.js';
import { HEADERS, outboundEndpoints } from './outbound.js';
import { TweetData } from './payloads.js';
import { templateClass } from './template.js';

export const namespace: Namespace = {
  elements: [...inboundAdapters, ...outboundEndpoints],
  classes: [templateClass],
  types: [
    JavaType.of('org.springframework.integration.twitter.core.TwitterHeaders', HEADERS),
    JavaType.of('org.springframework.social.twitter.api.TweetData', TweetData),
    ...[ApiException, NotAuthorizedException, RateLimitExceededException].map((Class) =>
      JavaType.of(Class.javaName, Class),
    ),
  ],
};
