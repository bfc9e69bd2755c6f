import assert from 'node:assert/strict';
import { explain, layOut } from '../../src/cli/explain/index.ts';
import { subjects } from '../../src/cli/explain/subjects.ts';
import { CODES } from '../../src/config/codes.ts';
import { siRun } from '../support/cli.js';

function said(...words) {
  const { found, page } = explain(...words);
  return `${found ? '' : 'MISS '}${layOut(page, 500)}`;
}

describe('si-run explain', () => {
  it('prints an attribute, given as two words', async () => {
    const { status, stdout } = await siRun(['explain', 'filter', 'discard-channel']);
    assert.deepEqual(
      [status, stdout],
      [0, 'int:filter@discard-channel (output channel)\n\nReceives rejected messages.\n'],
    );
  });

  it('wraps to the width of the terminal, and loses no word', async () => {
    const { stdout } = await siRun(['explain', 'aggregator'], { env: { COLUMNS: '60' } });
    assert.equal(Math.max(...stdout.split('\n').map(({ length }) => length)), 60);
    assert.deepEqual(stdout.trim().split(/\s+/), said('aggregator').split(/\s+/));
  });

  it('fails on standard error, with a near name', async () => {
    const { status, stdout, stderr } = await siRun(['explain', 'int:filtr']);
    assert.deepEqual([status, stdout, stderr], [1, '', 'Nothing is called "int:filtr". Did you mean "int:filter"?\n']);
  });

  it('describes an element: its rules, attributes and children', () => {
    const text = said('int:filter');
    assert.match(text, /^int:filter \(http:\S+\/integration\)\n\nPasses on the messages that a test accepts\.\n/);
    assert.match(text, /\nExactly one of: ref, an inner bean, expression, <expression>\.\n/);
    assert.match(text, /\n {2}throw-exception-on-rejection \(boolean; default false\)\n {6}Fails the sender/);
    assert.match(text, /\nChildren:\n {2}int:poller\n.*\n {2}an inner bean\n {6}beans:bean, /s);
  });

  it('takes a name with no prefix, or pasted as a tag', () => {
    for (const topic of ['filter', '<int:filter>', '<int:filter/>', '</int:filter>'])
      assert.equal(said(topic), said('int:filter'));
  });

  const TOPICS = {
    'a child by its path': ['int:channel/queue', /^int:channel\/queue .*\n {2}capacity \(integer\)/s],
    'a child by its own name': ['priority-queue', /^int:channel\/priority-queue /],
    'a child that stands there for its role': [
      'chain/filter@ref',
      /^int:chain\/filter@ref \(bean\)\n.*Exactly one of: ref/s,
    ],
    'the choices of an attribute': ['bean@scope', /^beans:bean@scope \(one of singleton, prototype\)/],
    'an attribute that tells namesakes apart': [
      'inbound-channel-adapter@directory',
      /^int-file:inbound-channel-adapter@directory \(directory; required\)/,
    ],
    'an attribute alone, by its meanings': [
      'discard-channel',
      /^discard-channel, on:\n {2}int:filter, .*\n {2}int:splitter, /s,
    ],
    'why an attribute has no effect': [
      'bean@primary',
      /^beans:bean@primary \(no effect\)\n\nBeans are never wired by type\.$/,
    ],
    'what to use for a refused element': [
      'replaced-method',
      /\n\nRefused\. Write a subclass that overrides the method\.$/,
    ],
    'an old spelling': ['interval-trigger', / An old spelling of /],
    'a class by its Java name': [
      'org.springframework.scheduling.support.CronTrigger',
      /^CronTrigger \(a built-in class\)\n.*Constructor arguments:/s,
    ],
    'a property of a class': [
      'RequestHandlerRetryAdvice@retryPolicy',
      /^RequestHandlerRetryAdvice@retryPolicy \(bean\)/,
    ],
    'a namespace by its prefix': ['task', /^xmlns:task="\S+"\n\nElements:\n {2}task:executor\n.*Built-in classes:/s],
    'a namespace by its URI': ['http://www.springframework.org/schema/integration/http', /^xmlns:int-http=/],
    'a code, in any case': ['si2004', /^SI2004: No channel has this name\.\n\n.+\n\n.+$/],
    'the namespaces, with no topic': [undefined, /^Namespaces:\n {2}beans\n/],
    'each meaning of an ambiguous name': [
      'inbound-gateway',
      /^"inbound-gateway" can mean any of these:\n.*int-http:inbound-gateway\n.*int-ws:inbound-gateway\n/s,
    ],
  };
  for (const [what, [topic, expected]] of Object.entries(TOPICS)) {
    it(`gives ${what}`, () => assert.match(said(topic), expected));
  }

  const MISSES = {
    'int-http:filter': /Did you mean "int:filter"\?$/,
    'chanel/queue': /Nothing is called "chanel"\. Did you mean "channel"\?$/,
    'int:channel/queu': /int:channel has no child "queu"\. Did you mean "queue"\?$/,
    'filter@discard-chanel': /filter has no attribute "discard-chanel"\. Did you mean "discard-channel"\?$/,
    'filter@discard': /Did you mean "discard-channel"\?$/,
    'filter@constructor': /filter has no attribute "constructor"/,
    'com.acme.CronTrigger': /Did you mean "CronTrigger"\?$/,
    claim: /in their name: int:claim-check-in, int:claim-check-out\.$/,
    'http://example.org/other': /The namespace \S+ is not offered\.\n\nNamespaces:/,
    SI4999: /There is no diagnostic SI4999\..*SI4001/s,
    zzzzzz: /"si-run explain" lists the namespaces/,
  };
  for (const [topic, expected] of Object.entries(MISSES)) {
    it(`finds no ${topic}, and says where to look`, () =>
      assert.match(said(topic), new RegExp(`^MISS .*${expected.source}`, 's')));
  }

  it('finds every element, class and code by the name that it prints for it', () => {
    const topics = subjects.map((each) => ('Class' in each ? `${each.namespace.prefix}:${each.path}` : each.path));
    const lost = [...topics, ...Object.keys(CODES)].filter((topic) => /^(MISS|".*" can mean)/.test(said(topic)));
    assert.deepEqual(lost, []);
  });
});
