// The same XML reads the same feeds in si-run and in the real Spring Integration, which uses ROME.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { buildJava } from '../../../scripts/java.js';
import { ATOM, RSS_1, RSS_2 } from '../../namespaces/feed/documents.js';
import { startFiles } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';

const PROPERTIES = [
  ...'uri title titleEx?.type link description?.type description?.value author comments'.split(' '),
  ...'publishedDate?.time updatedDate?.time contents.![type] contents.![value] authors.![name] authors.![email]'.split(
    ' ',
  ),
  ...'links.![href] links.![rel] categories.![name] categories.![taxonomyUri] categories.![label]'.split(' '),
  ...'enclosures.![url] enclosures.![type] enclosures.![length] foreignMarkup.size()'.split(' '),
];

describe('feeds beside Spring', function () {
  this.timeout(300_000);
  needs('Java and Maven', () => program('java') && program('mvn'));

  it('gives the same entries, in the same order', async () => {
    const feeds = { rss2: RSS_2, rss1: RSS_1, atom: ATOM };
    const folder = folderWith(feeds);
    const lines = PROPERTIES.map((each) => `'|${each}=' + {payload.${each}}.toString()`).join(' + ');
    const adapters = Object.keys(feeds).map(
      (name) => `
        <int-feed:inbound-channel-adapter id="${name}" resource="file:${folder}/${name}">
          <int:poller fixed-delay="600000" max-messages-per-poll="100"/>
        </int-feed:inbound-channel-adapter>
        <int:transformer input-channel="${name}" output-channel="out" expression="'${name}' + ${lines}"/>`,
    );
    const schemas = ['beans/spring-beans', 'integration/spring-integration', 'integration/feed/spring-integration-feed']
      .map((each) => `http://www.springframework.org/schema/${each}`)
      .map((each) => `${path.posix.dirname(each)} ${each}.xsd`);
    const hints = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${schemas.join(' ')}"`;
    const xml = beans(`${adapters.join('')}<int:channel id="out"><int:queue/></int:channel>`, hints);
    const file = path.join(folderWith({ 'context.xml': xml }, folder), 'context.xml');

    const { classes, jars } = buildJava(import.meta.dirname);
    const options = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classes + path.delimiter + jars];
    const printed = execFileSync('java', [...options, 'Entries', file], { encoding: 'utf8', stdio: 'pipe' });
    const theirs = Array.from(printed.matchAll(/^entry (.*)$/gm), ([, line]) => Buffer.from(line, 'base64').toString());
    assert.equal(theirs.length, 7);
    const flow = await startFiles([file]);
    const ours = [];
    while (ours.length < theirs.length) ours.push((await flow.receive('out')).payload);
    const byFeed = (all) =>
      Object.keys(feeds).map((name) => all.filter((each) => each.startsWith(name)).map((each) => each.split('|')));
    assert.deepEqual(byFeed(ours), byFeed(theirs));
  });
});
