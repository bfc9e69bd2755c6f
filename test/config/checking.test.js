import assert from 'node:assert/strict';
import { diagnostics, mistakes } from '../support/context.js';

const QUEUE = '<int:channel id="q"><int:queue/></int:channel>';

// The mistake, then its code, line, column and the start of its fix.
const CASES = {
  'an unknown element': ['<int:filtre input-channel="a"/>', 'SI2001', 2, 1, 'Did you mean "filter"?'],
  'an element called constructor': [
    '<bean class="java.lang.String"><constructor/></bean>',
    'SI2001',
    2,
    32,
    'Did you mean "constructor-arg"?',
  ],
  'a child in the wrong namespace': [
    '<int:channel id="a"><queue/></int:channel>',
    'SI2001',
    2,
    21,
    'Give it the prefix',
  ],
  'an element without its prefix': ['<int:channel id="a"/><channel id="b"/>', 'SI2001', 2, 22, 'Give it the prefix'],
  'a nested element at the top': ['<value>1</value>', 'SI2001', 2, 1, 'Move it into'],
  'a namespace that is not offered': ['<int-gemfire:x id="a"/>', 'SI2001', 2, 1, 'The namespaces offered'],
  'stray text': ['<int:channel id="a">oops</int:channel>', 'SI2001', 2, 1, 'Remove the text'],
  'an unknown attribute': ['<int:bridge input-chanel="a"/>', 'SI2002', 2, 13, 'Did you mean "input-channel"?'],
  'an attribute in camel case': ['<int:bridge inputChannel="a"/>', 'SI2002', 2, 13, 'Did you mean "input-channel"?'],
  'a bad flag': ['<int:bridge input-channel="a" auto-startup="ture"/>', 'SI2003', 2, 31, 'Did you mean "true"?'],
  'a number with a unit': ['<int:bridge input-channel="a" send-timeout="5s"/>', 'SI2003', 2, 31, 'Write digits'],
  'a bad choice': ['<int:logging-channel-adapter id="a" level="WARM"/>', 'SI2003', 2, 37, 'Did you mean "WARN"?'],
  'a five-field cron': ['<int:poller id="p" cron="* * * * *"/>', 'SI2003', 2, 20, 'Write it like'],
  'a misspelt channel': [
    '<int:channel id="orders"/>\n<int:bridge input-channel="a" output-channel="ordres"/>',
    ...['SI2004', 3, 31, 'Did you mean "orders" (line 2)?'],
  ],
  'a missing attribute': ['<int:channel/>', 'SI2005', 2, 1, 'Add id='],
  'an endpoint with no input': ['<int:bridge/>', 'SI2005', 2, 1, 'Add it'],
  'an endpoint with nothing to call': ['<int:filter input-channel="a"/>', 'SI2005', 2, 1, 'Add one'],
  'an empty chain': ['<int:chain input-channel="a"/>', 'SI2005', 2, 1, 'Put'],
  'an adapter with no channel': ['<int:logging-channel-adapter/>', 'SI2005', 2, 1, 'Add channel'],
  'ref with an inner bean': [
    '<int:filter input-channel="a" ref="a">\n<bean class="java.lang.String"/></int:filter>',
    ...['SI2006', 3, 1, 'Keep one'],
  ],
  'a method with an expression': ['<int:filter input-channel="a" expression="1" method="m"/>', 'SI2006', 2, 46, 'Keep'],
  'two triggers': ['<int:poller id="p" fixed-delay="1" fixed-rate="1"/>', 'SI2006', 2, 36, 'Keep one'],
  'a channel on a step of a chain': [
    '<int:chain input-channel="a"><int:filter input-channel="b" expression="true"/></int:chain>',
    ...['SI2006', 2, 42, 'Remove it'],
  ],
  autowiring: ['<bean class="java.lang.String" autowire="byType"/>', 'SI2007', 2, 32, 'Types are gone'],
  'a bad expression': ['<int:filter input-channel="a" expression="payload.)"/>', 'SI2008', 2, 51, 'Correct it'],
  'an unknown bean in an expression': [
    '<int:filter input-channel="a" expression="@gone.ok()"/>',
    'SI2009',
    2,
    31,
    'Declare',
  ],
  'an unknown function': ['<int:filter input-channel="a" expression="#gone(1)"/>', 'SI2009', 2, 31, 'Declare it'],
  'an alias of nothing': ['<alias name="gone" alias="b"/>', 'SI2009', 2, 8, 'An alias'],
  'a name used twice': [
    '<bean id="a" class="java.lang.String"/>\n<bean id="a" class="java.lang.String"/>',
    ...['SI2010', 3, 7, 'Rename'],
  ],
  'two default pollers': [
    '<int:poller id="a" default="true" fixed-delay="1"/>\n<int:poller id="b" default="true" fixed-delay="1"/>',
    ...['SI2010', 2, 20, 'Keep default'],
  ],
  'an executor for a channel': [
    '<task:executor id="e"/>\n<int:bridge input-channel="a" output-channel="e"/>',
    ...['SI2012', 3, 31, 'Name a channel'],
  ],
  'a queue with no poller': [`${QUEUE}\n<int:bridge input-channel="q"/>`, 'SI2013', 3, 1, 'Put <int:poller'],
  'a source with no poller': [
    '<int:inbound-channel-adapter id="a" expression="1"/>',
    'SI2013',
    2,
    1,
    'Put <int:poller',
  ],
  'a poller on a direct channel': [
    '<int:bridge input-channel="a"><int:poller fixed-delay="1"/></int:bridge>',
    ...['SI2013', 2, 31, 'Remove the poller'],
  ],
  'a step after one that never replies': [
    '<int:chain input-channel="a">\n<int:logging-channel-adapter/><int:bridge/></int:chain>',
    ...['SI2006', 3, 1, 'Make it the last step'],
  ],
  'an output channel after a router in a chain': [
    '<int:chain input-channel="a" output-channel="nullChannel">\n<int:chain><int:router expression="payload"/></int:chain></int:chain>',
    ...['SI2006', 3, 1, 'Make it the last step'],
  ],
  'an unknown type': ['<int:filter input-channel="a" expression="T(a.B).c"/>', 'SI3001', 2, 31, 'Write the module'],
  'a property that a built-in class lacks': [
    '<bean class="org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor" p:corePolSize="2"/>',
    ...['SI3006', 2, 80, 'Did you mean "corePoolSize"?'],
  ],
};

describe('a mistake in a context', () => {
  for (const [name, [xml, code, line, column, fix]] of Object.entries(CASES)) {
    it(`is found without running anything: ${name}`, async () => {
      const errors = (await diagnostics(xml)).filter(({ severity }) => severity === 'error');
      assert.deepEqual(
        errors.map((each) => [each.code, each.line, each.column, each.fix.slice(0, fix.length)]),
        [[code, line, column, fix]],
      );
    });
  }

  it('comes with all the others, from top to bottom', async () => {
    const found = await mistakes(
      `<int:bridge input-channel="a" output-channel="gone"/>
       <int:chanel id="b"/>
       <int:bridge input-channel="c" output-channel="b" phase="\${none}"/>
       <bean class="Gone"/>`,
    );
    assert.deepEqual(
      found.map(({ line, code }) => [line, code]),
      [
        [2, 'SI2004'],
        [3, 'SI2001'],
        [4, 'SI1010'],
        [5, 'SI3001'],
      ],
    );
  });

  it('is only a warning for an old spelling', async () => {
    const found = await diagnostics('<int:poller id="p"><int:interval-trigger interval="5"/></int:poller>');
    assert.deepEqual(
      found.map(({ severity, code }) => [severity, code]),
      [['warning', 'SI5001']],
    );
  });
});
