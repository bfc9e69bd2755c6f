import assert from 'node:assert/strict';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { mistake, start } from '../../support/context.js';
import { app, queues, SCAN, withImports } from './support.js';

const endpointsOf = ({ context }) =>
  context.blueprint.definitions.filter(({ kind }) => kind === 'endpoint').map(({ names }) => names[0]);

describe('decorators for endpoints', () => {
  const PIPELINE = `
    @Configuration() export class Wiring {
      @Bean({ channel: true }) @BridgeTo('cleaned') trimmed: unknown;
      @Bean({ channel: { queue: { capacity: 5 } } }) @BridgeFrom('totals') out: unknown;
      @Bean() exclaim() { return (text: string) => text + '!'; }
    }
    @ManagedResource() @MessageEndpoint() export class Shop { @ManagedAttribute() getSign() { return this.sign; }
      @Value('\${sign:+}') sign = '';
      @Autowired() exclaim!: (text: string) => string;
      @Transformer({ inputChannel: 'in', outputChannel: 'trimmed' }) trim(text: string) { return text.trim(); }
      @Splitter({ inputChannel: 'cleaned', outputChannel: 'words' }) split(text: string) { return text.split(' '); }
      @Filter({ inputChannel: 'words', outputChannel: 'kept', discardChannel: 'dropped' })
      isLong(word: string) { return word.length > 1; }
      @Router({ inputChannel: 'kept' }) route(word: string) { return /\\d/.test(word) ? 'numbers' : 'names'; }
      @ServiceActivator({ inputChannel: 'names', outputChannel: 'done' })
      @ServiceActivator({ inputChannel: 'numbers', outputChannel: 'done' })
      async shout(word: string) { return word.toUpperCase(); }
      @EndpointId('joiner') @Aggregator({ inputChannel: 'done', outputChannel: 'totals', expireGroupsUponCompletion: true })
      join(words: string[]) { return this.total(words); }
      @CorrelationStrategy() key() { return 'all'; }
      @ReleaseStrategy() isReady(words: string[]) { return words.length === 2; }
      @Publisher('audit') @ManagedOperation() total(words: string[]) { return this.exclaim(words.join(this.sign)); }
    }`;
  const XML = `<context:component-scan base-package="app"/>${queues('dropped', 'audit')}
    <int:annotation-config><int:enable-publisher/></int:annotation-config><int:control-bus input-channel="bus"/>`;

  for (const experimentalDecorators of [false, true]) {
    it(`runs a flow of every kind, with experimentalDecorators ${experimentalDecorators}`, async () => {
      const tsconfig = JSON.stringify({ compilerOptions: { experimentalDecorators } });
      const flow = await start(XML, app(PIPELINE, { 'tsconfig.json': tsconfig }));
      await flow.send('in', ' tea x 42 ');
      assert.deepEqual(['out', 'dropped', 'audit'].map(flow.payloads), [['TEA+42!'], ['x'], ['TEA+42!']]);
      assert.equal((await flow.request('bus', 'shop.total', { controlBusArguments: [['a', 'b']] })).payload, 'a+b!');
      assert.equal((await flow.request('bus', 'shop.getSign')).payload, '+');
      assert.deepEqual(
        flow.context.warnings.map(({ message }) => message),
        [],
      );
    });
  }

  it('names them as Spring does, and places each at its decorator', async () => {
    const flow = await start(XML, app(PIPELINE));
    assert.deepEqual(endpointsOf(flow).slice(1), [
      'trimmed.bridgeTo',
      'out.bridgeFrom',
      'shop.trim.transformer',
      'shop.split.splitter',
      'shop.isLong.filter',
      'shop.route.router',
      'shop.shout.serviceActivator',
      'shop.shout.serviceActivator#2',
      'joiner',
    ]);
    assert.match(flow.context.blueprint.byName.get('shop.trim.transformer').origin, /app.Shop\.ts:10:7$/);
    await flow.send('bus', "@'shop.trim.transformer'.stop()");
    await assert.rejects(flow.send('in', 'tea'), /subscriber/);
  });

  it('polls by the poller that is given, named or the default', async () => {
    const clock = new ManualClock(0);
    const flow = await start(
      `${SCAN}${queues('a', 'b', 'c', 'd')}<int:poller id="slow" fixed-rate="500"/><int:poller default="true" fixed-rate="1000"/>`,
      {
        clock,
        defines: { rate: '250' },
        ...app(`@Component() export class Shop {
          @InboundChannelAdapter({ channel: 'a', poller: { fixedRate: '\${rate}', maxMessagesPerPoll: 2 } })
          @InboundChannelAdapter({ value: 'b', poller: 'slow' })
          @InboundChannelAdapter('c')
          @InboundChannelAdapter({ channel: 'd', poller: { maxMessagesPerPoll: 1 } })
          next() { return 1; }
        }`),
      },
    );
    await clock.advance(995);
    assert.deepEqual(
      ['a', 'b', 'c', 'd'].map((name) => flow.payloads(name).length),
      [8, 2, 1, 100],
    );
  });

  it('applies an advice chain, outermost first, and can leave the discard out of it', async () => {
    const flow = await start(
      SCAN + queues('dropped'),
      app(`@Configuration() export class Shop {
        seen: unknown[] = [];
        @Bean() round() { return async (proceed) => '(' + (await proceed()) + ')'; }
        @Bean() square() { return async (proceed) => '[' + (await proceed()) + ']'; }
        @Bean() noting() { return async (proceed) => { const result = await proceed(); this.seen.push('advised'); return result; }; }
        @ServiceActivator({ inputChannel: 'in', adviceChain: ['round', 'square'] }) echo(text) { return text; }
        @Filter({ inputChannel: 'inside', discardChannel: 'bin', adviceChain: ['noting'] })
        @Filter({ inputChannel: 'outside', discardChannel: 'bin', adviceChain: ['noting'], discardWithinAdvice: false })
        none() { return false; }
        @ServiceActivator({ inputChannel: 'bin' }) bin() { this.seen.push('discarded'); }
      }`),
    );
    assert.equal((await flow.request('in', 'a')).payload, '([a])');
    await flow.send('inside', 1);
    await flow.send('outside', 1);
    assert.deepEqual(flow.bean('shop').seen, ['discarded', 'advised', 'advised', 'discarded']);
  });

  it('routes by mappings, with a prefix and a suffix, or to the default channel', async () => {
    const flow = await start(
      SCAN + queues('to.hot.q', 'rest'),
      app(`@Component() export class Shop {
        @Router({ inputChannel: 'in', channelMappings: ['tea = hot'], prefix: 'to.', suffix: '.q', defaultOutputChannel: 'rest' })
        key(text) { return text; }
      }`),
    );
    for (const drink of ['tea', 'milk']) await flow.send('in', drink);
    assert.deepEqual(['to.hot.q', 'rest'].map(flow.payloads), [['tea'], ['milk']]);
  });

  it('takes the attributes of the XML element too, such as a group timeout', async () => {
    const clock = new ManualClock(0);
    const source = `@Component() export class Shop {
      @Aggregator({ inputChannel: 'in', outputChannel: 'out', groupTimeout: 60 * 1000, sendPartialResultsOnExpiry: true })
      sum(parts) { return parts.join(); }
    }`;
    const flow = await start(SCAN + queues('out'), { clock, ...app(source) });
    await flow.send('in', 'a', { correlationId: 1, sequenceNumber: 1, sequenceSize: 2 });
    await clock.advance(59_999);
    assert.deepEqual(flow.payloads('out'), []);
    await clock.advance(1);
    assert.deepEqual(flow.payloads('out'), ['a']);
  });

  it('calls the bean that a @Bean makes, and reads the decorators of its class', async () => {
    const flow = await start(
      SCAN,
      app(`class Doubler { @Transformer({ inputChannel: 'half' }) twice(value) { return value * 2; } }
        @Configuration() export class Shop {
          @Bean() @ServiceActivator({ inputChannel: 'in', outputChannel: 'half' }) next() { return (value) => value + 1; }
          @Bean() doubler() { return new Doubler(); }
        }`),
    );
    assert.equal((await flow.request('in', 2)).payload, 6);
    assert.deepEqual(endpointsOf(flow), ['next.serviceActivator', 'doubler.twice.transformer']);
  });

  it('reads the beans of the XML, named or not, with what their base classes have', async () => {
    const files = {
      'Base.ts': withImports(`export class Base {
        @Transformer({ inputChannel: 'in', outputChannel: 'middle' }) first(text) { return 'base ' + text; }
        @Transformer({ inputChannel: 'unused' }) second(text) { return text; }
      }`),
      'Middle.ts': withImports(`import { Base } from './Base.js';
        export class Middle extends Base { @Transformer({ inputChannel: 'middle' }) second(text) { return text + '!'; } }`),
      'Shop.ts': `import { Middle } from './Middle'; export class Shop extends Middle { first(text) { return 'own ' + text; } }`,
    };
    const flow = await start(
      '<int:annotation-config/><bean id="kind" abstract="true" class="Shop"/><bean parent="kind"/>',
      { files },
    );
    assert.equal((await flow.request('in', 'tea')).payload, 'own tea!');
    assert.deepEqual(endpointsOf(flow), ['Shop#0.first.transformer', 'Shop#0.second.transformer']);
  });

  it('follows constants, enums, aliases and re-exports, and reads plain JavaScript', async () => {
    const files = {
      'lib/index.ts': `export * from './names.js'; export { Transformer as Step } from 'si-run';`,
      'lib/names.ts': `import * as si from 'si-run';
        export enum Stage { First = 'in' }
        export class Names { static readonly LAST = 'last'; }
        const PREFIX = 'mid' as const;
        export const CHANNELS = { middle: \`\${PREFIX}dle\`, computed: String(Date.now()) };
        export const Last = si.ServiceActivator({ inputChannel: Names.LAST });`,
      'app/Shop.js': `import * as si from 'si-run';\r
        import { CHANNELS, Last, Stage, Step } from '../lib';\r
        const common = { outputChannel: 'la' + 'st' };\r
        export default @si.Service() class {\r
          @Step({ inputChannel: Stage.First, outputChannel: CHANNELS.middle }) a(text) { return text + 'a'; }\r
          @Step({ ...common, inputChannel: CHANNELS['middle'] }) b(text) { return text + 'b'; }\r
          @Last c(text) { return text + 'c'; }\r
        }`,
    };
    const flow = await start(SCAN, { files });
    assert.equal((await flow.request('in', '')).payload, 'abc');
    assert.equal(endpointsOf(flow)[0], 'shop.a.transformer');
  });

  describe('args', () => {
    const SOURCE = `@Component() export class Shop {
      @ServiceActivator({
        inputChannel: 'in',
        args: [{ payload: 'item.toUpperCase()' }, { header: 'table' }, { header: 'note', required: false }, 'headers', 'payload', 'message'],
      })
      take(item, table, note = 'none', headers, order, message) {
        return [item, table, note, headers.table, order.item, message.payload === order].join();
      }
    }`;

    it('binds parts of the payload and headers, also where XML calls the method', async () => {
      const flow = await start(`${SCAN}<int:transformer input-channel="xml" ref="shop"/>`, app(SOURCE));
      for (const channel of ['in', 'xml']) {
        assert.equal((await flow.request(channel, { item: 'tea' }, { table: 4 })).payload, 'TEA,4,none,4,tea,true');
      }
    });

    it('fails a message that lacks a required header', async () => {
      const flow = await start(SCAN, app(SOURCE));
      await assert.rejects(flow.send('in', { item: 'tea' }), /the message has no header "table"/);
    });
  });
});

describe('the method that an XML element calls', () => {
  const files = {
    'Shop.ts': withImports(`export class Shop {
      transform() { return 'conventional'; }
      @Transformer() upper(text) { return text.toUpperCase(); }
      @Splitter() letters(text) { return [...text]; }
      @Aggregator() join(letters) { return letters.join('-'); }
      @CorrelationStrategy({ args: [{ header: 'table' }] }) key(table) { return table; }
      @ReleaseStrategy() isFull(letters) { return letters.length === 3; }
      @Filter() one() {}
      @Filter() two() {}
    }`),
  };

  it('is the one decorated for its part, strategies included, with nothing switched on', async () => {
    const flow = await start(
      `${queues('out')}<int:chain input-channel="in" output-channel="out">
        <int:transformer ref="shop"/><int:splitter ref="shop"/><int:aggregator ref="shop"/>
      </int:chain><int:transformer input-channel="named" ref="shop" method="transform"/>`,
      { files },
    );
    for (const text of ['ab', 'c']) await flow.send('in', text, { table: 1 });
    assert.deepEqual(flow.payloads('out'), ['A-B-C']);
    assert.equal((await flow.request('named', 'a')).payload, 'conventional');
  });

  it('has to be named if several are decorated for that part', async () => {
    const { message, fix } = await mistake('<int:filter input-channel="in" ref="shop"/>', { files });
    assert.deepEqual([message, fix], ['several methods of Shop have @Filter', 'Name the method: one of one, two.']);
  });
});

describe('@MessagingGateway', () => {
  const SOURCE = `
    @MessagingGateway({
      defaultRequestChannel: 'echo', defaultReplyTimeout: 0, errorOnTimeout: true,
      defaultHeaders: [{ name: 'via', expression: 'method.name' }, { name: 'desk', value: 'front' }],
    })
    export abstract class Desk {
      async ask(text: string) {}
      @Gateway({ requestChannel: '\${quiet:nullChannel}', replyTimeout: '\${wait:0}' }) async ignore(text: string) {}
    }
    @Component() export class Shop {
      @ServiceActivator({ inputChannel: 'echo' }) echo(text, { headers }) { return [text, headers.via, headers.desk].join(); }
      @ServiceActivator({ inputChannel: 'other' }) other(text, { headers }) { return ['other', headers.via, headers.desk].join(); }
    }`;

  it('is found by a scan', async () => {
    const desk = await (await start(SCAN, app(SOURCE))).bean('desk');
    assert.equal(await desk.ask('tea'), 'tea,ask,front');
    await assert.rejects(desk.ignore('tea'), { name: 'MessageTimeoutException' });
  });

  it('gives its defaults to an XML gateway, whose own settings win', async () => {
    const xml = `${SCAN}<int:gateway id="desk" service-interface="app.Shop$Desk" default-request-channel="other">
      <int:default-header name="desk" value="back"/></int:gateway>`;
    const flow = await start(xml, app(SOURCE));
    assert.equal(await (await flow.bean('desk')).ask('tea'), 'other,ask,back');
  });
});
