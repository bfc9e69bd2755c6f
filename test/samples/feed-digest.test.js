import assert from 'node:assert/strict';
import path from 'node:path';
import { startFiles } from '../support/context.js';
import { folderWith, root } from '../support/files.js';
import { feedServer, rss } from '../support/servers/feed.js';
import { startSmtp } from '../support/servers/smtp.js';

describe('the feed digest sample', () => {
  let smtp, feed, state;
  beforeEach(async () => ([smtp, feed, state] = [await startSmtp(), await feedServer(rss()), folderWith()]));
  afterEach(() => Promise.all([smtp.stop(), feed.stop()]));

  const run = (more) =>
    startFiles([path.join(root, 'config-samples/feed-digest/context.xml')], {
      defines: { 'smtp.port': String(smtp.port), 'state.directory': state, ...more },
    });
  const digests = async (count) =>
    (await smtp.received(count)).map(({ parsed }) => [parsed.subject, parsed.text.trim()]);

  it('mails its example, oldest first', async () => {
    await run({ 'digest.size': '2' });
    const text = `* Seed swap at the café\n  https://allotments.example/seeds\n* The water is back on\n  https://allotments.example/water`;
    assert.deepEqual(await digests(1), [['News: 2 new', text]]);
  });

  it('mails what has waited long enough, and after a restart only what is new', async () => {
    const settings = { 'feed.url': feed.url, 'digest.wait': '50' };
    feed.body = rss('<title>Frost</title>');
    const first = await run(settings);
    await smtp.received(1);
    await first.stop();
    feed.body = rss('<title>Thaw</title>', '<title>Frost</title>');
    await run(settings);
    assert.deepEqual(await digests(2), [
      ['News: 1 new', '* Frost'],
      ['News: 1 new', '* Thaw'],
    ]);
  });
});
