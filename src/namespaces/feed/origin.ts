// Where a feed's bytes come from.
import { readFile, stat } from 'node:fs/promises';
import { IOException } from '../../messaging/exceptions.js';
import type { RequestFactory } from '../../protocols/http/client/request-factory.js';
import type { Target } from '../../protocols/http/client/uri-template.js';
import { firstHeader } from '../../protocols/http/headers.js';

const ACCEPT = 'application/atom+xml, application/rss+xml, application/rdf+xml, application/xml;q=0.9, */*;q=0.5';

export interface Fetched {
  readonly bytes: Buffer;
  readonly charset?: string | undefined;
  /** Request headers that ask for the feed only if it has changed since. */
  readonly conditions: readonly string[];
}

/** Gives undefined if the feed has not changed. */
export type Origin = (conditions: readonly string[]) => Promise<Fetched | undefined>;

export function fileOrigin(file: string, limit: number): Origin {
  return async () => {
    if ((await stat(file)).size > limit) throw new IOException(`the feed is larger than ${limit} bytes`);
    return { bytes: await readFile(file), conditions: [] };
  };
}

export function httpOrigin(target: Target, client: RequestFactory): Origin {
  return async (asked) => {
    const request = { method: 'GET', target, headers: ['Accept', ACCEPT, ...asked], body: undefined };
    const { status, headers, body } = await client.send(request, 'whole');
    if (status === 304) return undefined;
    if (status !== 200) {
      const hint = status < 400 && status >= 300 ? '; if the feed has moved to https, change its url' : '';
      throw new IOException(`the server answered ${status}${hint}`);
    }
    const [tag, modified, now] = ['etag', 'last-modified', 'date'].map((name) => firstHeader(headers, name));
    const conditions = tag === undefined ? [] : ['If-None-Match', tag];
    // Dates count in seconds, so a feed that changed in this one may change again unnoticed.
    if (modified !== undefined && modified !== now) conditions.push('If-Modified-Since', modified);
    const bytes = body as Buffer;
    // Servers often name a charset by default, so the document's own word comes first.
    const declares = /^<\?xml[^>]*\sencoding/.test(bytes.toString('latin1', 0, 200));
    const charset = /charset="?([\w.:-]+)/i.exec(firstHeader(headers, 'content-type') ?? '')?.[1];
    return { bytes, charset: declares ? undefined : charset, conditions };
  };
}
