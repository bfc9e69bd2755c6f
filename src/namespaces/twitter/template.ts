import { required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { badValue, beanOf, instanceOf, text } from '../../config/kinds.js';
import { HTTP_DEFAULTS } from '../../config/options.js';
import { RequestFactory } from '../../protocols/http/client/request-factory.js';
import { Api } from './api.js';

const TIMEOUT = 30_000;
const BASE_URL_PROPERTY = 'twitter.baseUrl';

export const template = {
  'twitter-template': required(beanOf('a TwitterTemplate', instanceOf(Api), 'The account or application to act as.')),
};

export const templateClass = builtin('TwitterTemplate', {
  summary: 'Credentials for the X API v2: a user’s four values, an application’s two, or one bearer token.',
  arguments: {
    consumerKey: required(text('The application’s key; given alone, a bearer token.')),
    consumerSecret: text('The application’s secret.'),
    accessToken: text('The user’s OAuth 1.0a token.'),
    accessTokenSecret: text('The secret of that token.'),
  },
  properties: {
    baseUrl: text(`Where the API is; by default the property ${BASE_URL_PROPERTY}, else https://api.x.com.`),
  },
  create({ consumerKey: apiKey, consumerSecret: apiSecret, accessToken, accessTokenSecret, baseUrl }, context) {
    const ofUser = [apiSecret, accessToken, accessTokenSecret];
    if ((accessToken ?? accessTokenSecret) !== undefined && ofUser.includes(undefined)) {
      const fix = 'Give the consumer key, its secret, the access token and its secret, none of them empty.';
      throw new Problem('SI2005', 'the credentials of a user are incomplete', fix);
    }
    const base = baseUrl ?? context.placeholders.lookup(BASE_URL_PROPERTY) ?? 'https://api.x.com';
    if (!/^https?:\/\/[^@?#]+$/i.test(base) || !URL.canParse(base)) {
      throw badValue(base, 'a base URL', 'Write it like https://api.x.com.');
    }
    const ended = new AbortController();
    context.onDestroy(() => ended.abort());
    const limits = {
      connectTimeout: TIMEOUT,
      readTimeout: TIMEOUT,
      maxResponseSize: context.options.maxBodySize ?? HTTP_DEFAULTS.maxBodySize,
    };
    const credentials = { apiKey, apiSecret, accessToken, accessTokenSecret };
    return new Api(
      new URL(base).href.replace(/\/+$/, ''),
      credentials,
      new RequestFactory(limits, context),
      ended.signal,
    );
  },
});
