import assert from 'node:assert/strict';
import { diagnostics as validate, start } from '../../support/context.js';

const diagnostics = (xml, options) => validate(xml, { entries: [], ...options });

const IN = '<int:channel id="in"/>';
const GATEWAY = '<int:gateway id="g" default-request-channel="in"/>';
const HTTP = '<int-http:inbound-channel-adapter channel="in" path="/in"/>';
const POLLER = '<int:poller default="true" fixed-delay="100"/>';
const TICKS = `<int:inbound-channel-adapter channel="in" expression="1"/>${POLLER}`;
const log = (channel) => `<int:logging-channel-adapter channel="${channel}"/>`;
const sink = (channel) => `<int:bridge input-channel="${channel}" output-channel="nullChannel"/>`;
const bridge = (from, to) => `<int:bridge input-channel="${from}" output-channel="${to}"/>`;
const filter = (more = '') => `<int:filter input-channel="in" expression="true" ${more}/>`;
const aggregator = (more = '') => `<int:aggregator input-channel="in" output-channel="nullChannel" ${more}/>`;
const FORGETS = 'expire-groups-upon-completion="true"';
const splitFilterJoin = (onFilter, onAggregator, collector = `aggregator ${FORGETS}`) => [
  `${IN}<int:splitter input-channel="in" output-channel="parts"/>`,
  `<int:filter input-channel="parts" expression="true" output-channel="kept" ${onFilter}/>`,
  `<int:${collector} input-channel="kept" output-channel="nullChannel" ${onAggregator}/>`,
];
const files = (poller) =>
  `<int-file:inbound-channel-adapter id="in" directory="x">\n${poller}</int-file:inbound-channel-adapter>`;
const STORE = '<bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>';

// The lines of a context, which start at line 2; then the code, line, column and start of the fix of each warning.
const WARNED = {
  'a direct channel with no consumer': [
    [IN + bridge('in', 'out'), '<int:channel id="out"/>'],
    ['SI5100', 3, 1, 'Add a consumer, or send to nullChannel (line 2)'],
  ],
  'a publish-subscribe channel with no subscriber': [
    [GATEWAY, '<int:publish-subscribe-channel id="in"/>'],
    ['SI5100', 3, 1, 'Add a consumer'],
  ],
  'a queue that nothing polls': [
    [TICKS, '<int:channel id="in"><int:queue/></int:channel>'],
    ['SI5100', 3, 1, 'Add a consumer'],
  ],
  'a wire tap to a channel with no consumer': [
    ['<int:wire-tap channel="copies"/>', '<int:channel id="copies"/>'],
    ['SI5100', 3, 1, 'Add a consumer'],
  ],
  'a misspelt input channel': [
    [IN + bridge('in', 'orders'), '<int:channel id="orders"/>', sink('ordres')],
    ['SI5100', 3, 1, 'Did you mean it where "ordres" is consumed (line 4)?'],
    ['SI5101', 4, 13, 'Did you mean "orders" (line 3)?'],
  ],
  'a misspelt input channel, though a router may name anything': [
    [
      `${IN}<int:router input-channel="in" expression="payload"/>`,
      `<int:channel id="a"/>${bridge('a', 'ordersChannel')}`,
      '<int:channel id="ordersChannel"/>',
      sink('ordersChanel'),
    ],
    ['SI5100', 4, 1, 'Did you mean it where "ordersChanel"'],
    ['SI5101', 5, 13, 'Did you mean "ordersChannel" (line 4)?'],
  ],
  'an implicit channel with no producer, which is not near a name that only ends alike': [
    [bridge('inputChannel', 'outputChannel'), log('outputChannel')],
    ['SI5101', 2, 13, 'If messages come from outside the XML, declare it: <int:channel id="inputChannel"/>.'],
  ],
  'unlike endpoints on a direct channel': [
    [IN + log('in'), sink('in')],
    ['SI5102', 3, 13, 'For each to get all of them, declare <int:publish-subscribe-channel id="in"/>.'],
  ],
  'two filters with different tests on one channel': [
    [IN + filter(), '<int:filter input-channel="in" expression="false"/>'],
    ['SI5102', 3, 13, 'For each'],
  ],
  'a filter behind a gateway': [
    [GATEWAY, filter()],
    ['SI5103', 3, 1, 'Add throw-exception-on-rejection="true"'],
  ],
  'a filter in a chain behind an HTTP gateway': [
    [
      '<int-http:inbound-gateway request-channel="in" path="/a"/>',
      '<int:chain input-channel="in">',
      '<int:filter expression="true"/><int:transformer expression="1"/></int:chain>',
    ],
    ['SI5103', 4, 1, 'Add throw'],
  ],
  'a filter behind a gateway that discards to a dead end': [
    [GATEWAY, filter('discard-channel="nullChannel"')],
    ['SI5103', 3, 1, 'Add throw'],
  ],
  'an aggregator that nothing expires': [
    [IN, aggregator()],
    ['SI5104', 3, 1, 'Add expire-groups-upon-completion="true"'],
  ],
  'an aggregator whose timeout leaves completed groups, in a store with no reaper': [
    [IN + STORE, aggregator('group-timeout="10" message-store="store"')],
    ['SI5104', 3, 1, 'Add expire'],
  ],
  'a filter between a splitter and an aggregator': [
    splitFilterJoin('', ''),
    ['SI5105', 3, 1, 'Give the aggregator group-timeout'],
  ],
  'a filter between a splitter and a resequencer': [
    splitFilterJoin('discard-channel="nullChannel"', '', 'resequencer'),
    ['SI5105', 3, 1, 'Give the resequencer group-timeout'],
  ],
  'a cron poller on a folder': [
    [files('<int:poller cron="0 0 2 * * *"/>'), log('in')],
    ['SI5106', 3, 13, 'Add max-messages-per-poll="-1"'],
  ],
  'a default cron poller on a folder': [
    [files(''), '<int:poller default="true" cron="0 0 2 * * *"/>', log('in')],
    ['SI5106', 4, 28, 'Add max-messages-per-poll'],
  ],
  'a queue in memory behind an HTTP adapter': [
    [HTTP + POLLER + bridge('in', 'q'), '<int:channel id="q"><int:queue/></int:channel>', log('q')],
    ['SI5107', 3, 1, 'Let the flow make them safe first'],
  ],
  'an executor behind an HTTP adapter': [
    [
      `${HTTP}<task:executor id="e"/>`,
      '<int:channel id="in"><int:dispatcher task-executor="e"/></int:channel>',
      log('in'),
    ],
    ['SI5107', 3, 1, 'Let the flow'],
  ],
  'a delayer with a store in memory behind an HTTP adapter': [
    [
      HTTP + STORE,
      '<int:delayer id="d" input-channel="in" output-channel="nullChannel" default-delay="5" message-store="store"/>',
    ],
    ['SI5107', 3, 1, 'Let the flow'],
  ],
  'a circle of direct channels': [
    [bridge('a', 'b'), bridge('b', 'a')],
    ['SI5108', 3, 31, 'Correct the channel that leads back'],
  ],
  'a circle through a wire tap': [
    [
      '<int:channel id="a"><int:interceptors><int:wire-tap channel="b"/></int:interceptors></int:channel>',
      log('a'),
      bridge('b', 'a'),
    ],
    ['SI5108', 2, 53, 'Correct the channel'],
  ],
  'an unused channel': [[IN], ['SI5109', 2, 1, 'Remove it']],
  'a result with nowhere to go': [
    [TICKS, '<int:transformer input-channel="in" expression="1"/>'],
    ['SI5111', 3, 1, 'Add output-channel='],
  ],
  'a chain whose result has nowhere to go': [
    [TICKS, '<int:chain input-channel="in">', '<int:transformer expression="1"/></int:chain>'],
    ['SI5111', 3, 1, 'Add output-channel='],
  ],
  'an HTTP gateway whose flow never replies': [
    ['<int-http:inbound-gateway request-channel="in" path="/a"/>', log('in')],
    ['SI5112', 2, 27, 'End that flow'],
  ],
  'an enricher whose flow never replies': [
    [IN + sink('ask'), '<int:enricher input-channel="in" request-channel="ask"/>'],
    ['SI5112', 3, 34, 'End that flow'],
  ],
  'a misspelt channel in a router’s expression': [
    [
      `${IN}<int:channel id="large"/>${log('small')}${log('large')}`,
      `<int:router input-channel="in" expression="payload > 9 ? 'lagre' : 'small'"/>`,
    ],
    ['SI5113', 3, 32, 'Did you mean "large" (line 2)?'],
  ],
  'a comment that silences nothing': [
    [IN, '<!-- si-run-ignore SI5104 -->', log('in')],
    ['SI5190', 3, 1, 'Remove the comment'],
  ],
  'a comment that names an error': [
    [IN, '<!-- si-run-ignore SI2004 -->', log('in')],
    ['SI5190', 3, 1, 'Copy the code of the warning'],
  ],
  'a comment that names no code': [
    ['<!-- si-run-ignore -->', IN + log('in')],
    ['SI5190', 2, 1, 'Write it like'],
  ],
  'a comment that is one element too early': [
    ['<!-- si-run-ignore SI5104 -->', IN, aggregator()],
    ['SI5190', 2, 1, 'Remove the comment, or move it'],
    ['SI5104', 4, 1, 'Add expire'],
  ],
};

const QUIET = {
  'a declared channel that is fed from outside': [IN, log('in')],
  'channels named in a router’s expression': [
    IN,
    `<int:router input-channel="in" expression="payload ? 'a' : {'b', 'c'}"/>`,
    log('a'),
    log('b'),
    log('c'),
  ],
  'keys in a router’s expression': [
    IN,
    `<int:router input-channel="in" expression="payload ? 'k' : 'a'"><int:mapping value="k" channel="a"/></int:router>`,
    log('a'),
  ],
  'a name that a router may skip': [
    IN,
    `<int:router input-channel="in" expression="'gone'" resolution-required="false"/>`,
  ],
  'channels that a router may compute': [
    IN,
    '<int:header-value-router input-channel="in" header-name="to"/>',
    log('a'),
    '<int:channel id="b"/>',
  ],
  'a channel named in a header': [
    IN,
    '<int:header-enricher input-channel="in"><int:error-channel value="a"/></int:header-enricher>',
    log('a'),
  ],
  'a channel named in an expression': [
    IN,
    '<int:service-activator input-channel="in" expression="@a.send(#root)"/>',
    log('a'),
  ],
  'a channel named by a template': [IN, `<int:bridge input-channel="in" output-channel="#{'a' + 'b'}"/>`, log('ab')],
  'a flow on the error channel': [log('errorChannel')],
  'a channel that only brings replies': [
    '<int:gateway id="g" default-request-channel="in" default-reply-channel="out"/><int:channel id="out"/>',
    bridge('in', 'out'),
  ],
  'like endpoints that share a load': [IN, sink('in'), sink('in')],
  'unlike endpoints in failover': [
    '<int:channel id="in"><int:dispatcher load-balancer="none"/></int:channel>',
    sink('in'),
    log('in'),
  ],
  'unlike subscribers': ['<int:publish-subscribe-channel id="in"/>', sink('in'), log('in')],
  'a spare endpoint': [IN, sink('in'), '<int:logging-channel-adapter channel="in" auto-startup="false"/>'],
  'a filter that throws behind a gateway': [GATEWAY, filter('throw-exception-on-rejection="true"')],
  'a filter whose discards are answered': [
    GATEWAY,
    filter('discard-channel="no"'),
    '<int:transformer input-channel="no" expression="0"/>',
  ],
  'a filter in a one-way flow behind a gateway': [GATEWAY, filter('output-channel="out"'), log('out')],
  'filters on the branches of a broadcast': [GATEWAY, '<int:publish-subscribe-channel id="in"/>', filter(), filter()],
  'an aggregator that forgets': [IN, aggregator(FORGETS)],
  'an aggregator whose markers time out': [IN, aggregator('empty-group-min-timeout="1000"')],
  'an aggregator with a reaper': [
    IN,
    STORE,
    aggregator('message-store="store"'),
    '<bean class="org.springframework.integration.store.MessageGroupStoreReaper" p:messageGroupStore-ref="store"/>',
  ],
  'a filter before an aggregator with a timeout': splitFilterJoin('', 'group-timeout="100"'),
  'a filter whose discards reach the aggregator': splitFilterJoin('discard-channel="kept"', ''),
  'a cron poller that says how many': [files('<int:poller cron="0 0 2 * * *" max-messages-per-poll="1"/>'), log('in')],
  'a cron poller on an expression': [
    '<int:inbound-channel-adapter id="in" expression="1"><int:poller cron="0 0 2 * * *"/></int:inbound-channel-adapter>',
    log('in'),
  ],
  'a rendezvous behind an HTTP adapter': [
    HTTP,
    POLLER,
    '<int:channel id="in"><int:rendezvous-queue/></int:channel>',
    log('in'),
  ],
  'a split that is joined within one request': [
    HTTP,
    '<int:chain input-channel="in" output-channel="nullChannel"><int:splitter/>',
    `<int:aggregator ${FORGETS}/></int:chain>`,
  ],
  'a circle with a filter': [filter('output-channel="b"'), bridge('b', 'in')],
  'a circle through a queue': [
    '<int:channel id="a"><int:queue/></int:channel>',
    POLLER,
    bridge('a', 'b'),
    bridge('b', 'a'),
  ],
  'a service that may return nothing': [TICKS, '<int:service-activator input-channel="in" expression="null"/>'],
  'a result that a header directs': [
    TICKS,
    '<int:chain input-channel="in"><int:header-enricher><int:reply-channel value="nullChannel"/></int:header-enricher><int:bridge/></int:chain>',
  ],
  'an HTTP gateway that expects no reply': [
    '<int-http:inbound-gateway request-channel="in" path="/a" reply-timeout-status-code-expression="202"/>',
    log('in'),
  ],
  'a silenced warning': [IN, '<!-- si-run-ignore SI5104: there are only ten keys -->', '<!-- Joins. -->', aggregator()],
  'several silenced warnings inside an element': [
    GATEWAY,
    '<!-- si-run-ignore SI5103, SI5104 -->',
    '<int:chain input-channel="in"><int:filter expression="2 > 1"/><int:aggregator/></int:chain>',
  ],
  'a comment in a profile that is not active': [
    IN,
    log('in'),
    `<beans profile="other"><!-- si-run-ignore SI5104 -->${aggregator()}</beans>`,
  ],
};

const warningsOf = async (lines, options) =>
  (await diagnostics(lines.join('\n'), options)).filter(({ severity }) => severity === 'warning');
const codesOf = (found) => found.map(({ code }) => code);

describe('a flow that loads but misleads', () => {
  for (const [name, [lines, ...expected]] of Object.entries(WARNED)) {
    it(`is warned of: ${name}`, async () => {
      const found = await diagnostics(lines.join('\n'));
      assert.deepEqual(
        found.map(({ code, line, column, fix }, index) => [
          code,
          line,
          column,
          fix.slice(0, expected[index]?.[3].length),
        ]),
        expected,
      );
    });
  }

  for (const [name, lines] of Object.entries(QUIET)) {
    it(`is not confused with: ${name}`, async () => assert.deepEqual(await diagnostics(lines.join('\n')), []));
  }

  it('names both ends in the message', async () => {
    const [{ message }] = await warningsOf(splitFilterJoin('', 'id="join"'));
    assert.equal(
      message,
      'when this rejects a part from <splitter> (line 2), <aggregator> "join" (line 4) waits for it for ever',
    );
  });

  it('is not suspected where a handler holds the channel, or has its name', async () => {
    const lines = ['<bean class="Sender" p:out-ref="a"/>', log('a'), log('b')];
    assert.deepEqual(await warningsOf(lines, { files: { 'Sender.ts': `export class Sender { to = 'b'; }` } }), []);
  });

  it('is still found when classes and namespaces are missing', async () => {
    const lines = [
      GATEWAY,
      '<int:filter input-channel="in"><bean class="a.Gone"/></int:filter>',
      '<int-gemfire:cache id="c"/>',
      log('lost'),
    ];
    assert.deepEqual(codesOf(await warningsOf(lines)), ['SI5103', 'SI5101']);
  });

  it('is not suspected where an element that cannot be checked may be the other end', async () => {
    const lines = [
      '<int-gemfire:inbound-channel-adapter channel="a"/><int-gemfire:odd sink="b"/><int:channel id="b"/>',
      bridge('a', 'b'),
      `${IN}<int:chain input-channel="in"><int-gemfire:router><int-gemfire:mapping to="c"/></int-gemfire:router></int:chain>${log('c')}`,
      `<int:channel id="d"/><int:bridge input-channel="d" output-chanel="e"/>${log('e')}`,
    ];
    assert.deepEqual(await warningsOf(lines), []);
  });

  it('is not suspected where annotated classes are not ported yet', async () => {
    assert.deepEqual(await warningsOf(['<int:annotation-config/><bean class="a.Gone"/>', GATEWAY + IN]), []);
  });

  it('is not reported again when the misspelt channel is an error already', async () => {
    assert.deepEqual(codesOf(await diagnostics(IN + bridge('in', 'orders') + sink('ordres'))), ['SI2004']);
  });

  it('is warned of in a running context, but for what is only idle', async () => {
    const idle = `<int:channel id="unused"/><int:channel id="q"><int:queue/></int:channel>`;
    const xml = GATEWAY + filter() + idle + bridge('lost', 'q');
    assert.deepEqual(codesOf((await start(xml)).context.warnings), ['SI5103', 'SI5101']);
    assert.deepEqual(codesOf(await diagnostics(xml)), ['SI5103', 'SI5109', 'SI5100', 'SI5101']);
  });

  it('is found at the end of a flow that is deeper than the call stack', async () => {
    const hops = Array.from({ length: 8000 }, (_, index) => bridge(`c${index}`, `c${(index + 1) % 8000}`));
    const [{ message }, ...others] = await diagnostics(hops.join('\n'));
    assert.equal(
      message,
      'messages go round direct channels with no way out: c0 → c1 → c2 → c3 → c4 → c5 → c6 → c7 → … → c0',
    );
    assert.deepEqual(others, []);
  });
});
