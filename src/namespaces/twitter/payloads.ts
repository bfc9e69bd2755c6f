// The API's objects, under the property names of Spring Social's Tweet, TwitterProfile and DirectMessage.
import { toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';

export interface User {
  readonly id: string;
  readonly name?: string;
  readonly username?: string;
  readonly profile_image_url?: string;
}

/** A post, or an event of a direct conversation. */
export interface Item {
  readonly id: string;
  readonly text?: string;
  readonly created_at?: string;
  readonly author_id?: string;
  readonly sender_id?: string;
  readonly in_reply_to_user_id?: string;
  readonly lang?: string;
  readonly note_tweet?: { readonly text: string };
  readonly referenced_tweets?: readonly { readonly type: string; readonly id: string }[];
  readonly public_metrics?: { readonly retweet_count?: number; readonly like_count?: number };
  readonly entities?: {
    readonly hashtags?: readonly { readonly tag: string }[];
    readonly mentions?: readonly { readonly username: string }[];
    readonly urls?: readonly { readonly url: string; readonly expanded_url?: string }[];
  };
}

export interface Page {
  readonly data?: readonly Item[];
  readonly includes?: { readonly users?: readonly User[] };
  readonly meta?: { readonly next_token?: string; readonly newest_id?: string };
}

export const POST_FIELDS = {
  'tweet.fields': 'author_id,created_at,entities,in_reply_to_user_id,lang,note_tweet,public_metrics,referenced_tweets',
  expansions: 'author_id,in_reply_to_user_id',
  'user.fields': 'profile_image_url',
};

export const EVENT_FIELDS = {
  event_types: 'MessageCreate',
  'dm_event.fields': 'created_at,sender_id,text',
  expansions: 'sender_id',
  'user.fields': 'profile_image_url',
};

/** A Java long. */
export function long(id: string | undefined): number | bigint | null {
  if (id === undefined) return null;
  return Number.isSafeInteger(Number(id)) ? Number(id) : BigInt(id);
}

function userIn({ includes }: Page, id: string | undefined): User | undefined {
  return id === undefined ? undefined : (includes?.users?.find((user) => user.id === id) ?? { id });
}

function profile(user: User | undefined) {
  if (user === undefined) return null;
  const { id, username: screenName = null, name = null, profile_image_url: profileImageUrl = null } = user;
  return { id: long(id), screenName, name, profileImageUrl };
}

const basics = ({ id, text = '', note_tweet: whole, created_at: at }: Item) => ({
  id: long(id),
  idStr: id,
  text: whole?.text ?? text,
  createdAt: at === undefined ? null : new Date(at),
});

export function toTweet(post: Item, page: Page): object {
  const user = profile(userIn(page, post.author_id));
  const addressee = profile(userIn(page, post.in_reply_to_user_id));
  const referenced = (type: string) => long(post.referenced_tweets?.find((each) => each.type === type)?.id);
  const { hashtags = [], mentions = [], urls = [] } = post.entities ?? {};
  return {
    ...basics(post),
    unmodifiedText: basics(post).text,
    user,
    fromUser: user?.screenName ?? null,
    fromUserId: user?.id ?? null,
    profileImageUrl: user?.profileImageUrl ?? null,
    toUserId: addressee?.id ?? null,
    inReplyToUserId: addressee?.id ?? null,
    inReplyToScreenName: addressee?.screenName ?? null,
    inReplyToStatusId: referenced('replied_to'),
    retweet: referenced('retweeted') !== null,
    languageCode: post.lang ?? null,
    retweetCount: post.public_metrics?.retweet_count ?? 0,
    favoriteCount: post.public_metrics?.like_count ?? 0,
    entities: {
      hashTags: hashtags.map(({ tag }) => ({ text: tag })),
      mentions: mentions.map(({ username }) => ({ screenName: username })),
      urls: urls.map(({ url, expanded_url: expandedUrl = null }) => ({ url, expandedUrl })),
    },
  };
}

export function toDirectMessage(event: Item, page: Page, me: User): object {
  return { ...basics(event), sender: profile(userIn(page, event.sender_id)), recipient: profile(me) };
}

export function digits(id: unknown, what: string): string {
  const isExact = typeof id !== 'number' || Number.isSafeInteger(id);
  if (isExact && /^\d{1,19}$/.test(toText(id))) return toText(id);
  throw new IllegalArgumentException(`${what} must be a whole number of up to 19 digits`);
}

/** A post to make, for `tweet-data-expression`. */
export class TweetData {
  #reply: object | undefined;

  constructor(readonly message: string) {}

  inReplyToStatus(id: unknown): this {
    this.#reply = { in_reply_to_tweet_id: digits(id, 'the id of a post') };
    return this;
  }

  toRequest(): object {
    return { text: this.message, reply: this.#reply };
  }
}
