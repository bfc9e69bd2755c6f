import assert from 'node:assert/strict';
import path from 'node:path';
import { diagnostics, start } from '../../support/context.js';
import { app, queues, SCAN, withImports } from './support.js';

/** Each is a member of a scanned class, or with "class" in it a whole declaration. "^" is where the diagnostic points. */
const MISUSES = [
  [
    `@Transformer({ ^inputChanel: 'in' }) a() {}`,
    'SI2002',
    '@Transformer has no option "inputChanel"',
    'Did you mean "inputChannel"?',
  ],
  [
    `@Transformer({ inputChannel: 'in', ^adviceChian: [] }) a() {}`,
    'SI2002',
    'no option "adviceChian"',
    'Did you mean "adviceChain"?',
  ],
  [`@Transformer({ inputChannel: 'in', ^ref: 'x' }) a() {}`, 'SI2002', 'no option "ref"'],
  [
    `@Transformer({ inputChannel: 'in', ^outputChannel: 'uot' }) a() {}`,
    'SI2004',
    'no channel named "uot"',
    'Did you mean "out"',
  ],
  [`@Transformer({ inputChannel: 'in', ^autoStartup: 'ture' }) a() {}`, 'SI2003', 'not true or false'],
  [`@Transformer({ inputChannel: 'in', ^phase: { a: 1 } }) a() {}`, 'SI2003', '"phase" cannot take this value'],
  [`@Transformer({ inputChannel: 'in', ^phase: '\${nothing}' }) a() {}`, 'SI1010', 'nothing'],
  [`@Transformer({ inputChannel: 'in', phase: ^Date.now() }) a() {}`, 'SI2641', 'not a constant'],
  [`@Transformer({ inputChannel: ^process.env.IN }) a() {}`, 'SI2641', 'not a constant'],
  [
    `@Transformer({ inputChannel: 'in', ^reactive: true }) a() {}`,
    'SI2007',
    '"reactive" is not supported on @Transformer',
  ],
  [`@Transformer({ inputChannel: 'in', ^adviceChain: ['retry'] }) a() {}`, 'SI2009', 'no bean or module named "retry"'],
  [`@Transformer({ inputChannel: 'in', ^poller: { fixedDelay: 1 } }) a() {}`, 'SI2013', 'cannot be polled'],
  [`^@Transformer({ inputChannel: 'out' }) a() {}`, 'SI2013', 'has no poller', 'Give it the option poller'],
  [`@Transformer({ inputChannel: 'out', poller: { ^fixedDealy: 1 } }) a() {}`, 'SI2002', 'no option "fixedDealy"'],
  [
    `@Transformer({ inputChannel: 'out', poller: { fixedDelay: 1, ^fixedRate: 1 } }) a() {}`,
    'SI2006',
    'both "fixedDelay" and "fixedRate"',
  ],
  [`^@Transformer('in') a() {}`, 'SI2003', 'takes no plain value', 'Write @Transformer({ inputChannel: … })'],
  [`@Transformer({}, ^{}) a() {}`, 'SI2640', 'takes one argument'],
  [`^@Transformer a() {}`, 'SI2640', 'needs parentheses'],
  [`^@Transformer({ outputChannel: 'out' }) a() {}`, 'SI5642', 'declares no endpoint'],
  [`^@Transformer({ inputChannel: 'in' }) a = () => {};`, 'SI2640', 'cannot stand on a field'],
  [`^@Transformer({ inputChannel: 'in' }) static a() {}`, 'SI2640', 'a static member'],
  [`^@Transformer({ inputChannel: 'in' }) #a() {}`, 'SI2640', 'private or computed'],
  [`^@Transformer({ inputChannel: 'in' }) get a() { return 1; }`, 'SI2640', 'cannot stand on a getter'],
  [`^@Transformer({ inputChannel: 'in' }) constructor() {}`, 'SI2640', 'cannot stand on a constructor'],
  [`@Transformer({ ^args: ['paylod'] }) a() {}`, 'SI2003', '"paylod" is not an argument'],
  [`@Transformer({ args: [{ payload: 'a +^' }] }) a() {}`, 'SI2008', 'bad expression'],
  [`@Transformer({ args: [{ header: 'h', ^optional: true }] }) a() {}`, 'SI2002', 'no option "optional"'],
  [`@Transformer({ ^args: ['payload'] }) a(one, two) {}`, 'SI2005', 'nothing for the parameter "two"'],
  [`@Transformer({ args: [] }) @Filter({ ^args: ['payload'] }) a() {}`, 'SI2006', 'two different "args"'],
  [`@Aggregator({ inputChannel: 'in', ^args: [] }) a() {}`, 'SI2002', 'no option "args"'],
  [`@Router({ inputChannel: 'in', ^channelMappings: ['out'] }) a() {}`, 'SI2003', 'not a mapping'],
  [`@Router({ inputChannel: 'in', ^channelMappings: ['a=uot'] }) a() {}`, 'SI2004', 'no channel named "uot"'],
  [`^@InboundChannelAdapter({ poller: { fixedDelay: 1 } }) a() {}`, 'SI2005', 'needs a channel'],
  [`^@EndpointId('x') a() {}`, 'SI2640', 'has none'],
  [`^@EndpointId('out') @Transformer({ inputChannel: 'in' }) a() {}`, 'SI2010', 'already taken'],
  [`@ReleaseStrategy() a() {} ^@ReleaseStrategy() b() {}`, 'SI2640', 'a second @ReleaseStrategy'],
  [`^@BridgeTo('out') a() {}`, 'SI2640', 'needs a @Bean'],
  [`^@Bean() a: unknown;`, 'SI2005', 'needs a channel or a poller'],
  [`@Bean({ ^channel: true }) a() {}`, 'SI2640', 'does not apply to a method'],
  [`@Bean({ channel: { queue: { ^capacty: 1 } } }) a: unknown;`, 'SI2002', 'no option "capacty"'],
  [`@Bean() a(^prices) {}`, 'SI2009', 'no bean or module named "prices"'],
  [`@Bean() a(^{ prices }) {}`, 'SI2642', 'names no bean'],
  [`@Bean('x') a() {} ^@Bean('x') b() {}`, 'SI2010', 'already taken'],
  [`^@Autowired() prices: unknown;`, 'SI2009', 'no bean or module named "prices"'],
  [`^@Autowired() setPrices(prices) {}`, 'SI2640', 'cannot stand on a method'],
  [`@Autowired('out') ^@Value('1') a: unknown;`, 'SI2640', 'set by @Autowired already'],
  [`^@Value() a = 1;`, 'SI2005', '@Value needs text'],
  [
    `^@Publisher('out') a() {}`,
    'SI5640',
    'does not switch it on',
    'Add <int:annotation-config><int:enable-publisher/>',
  ],
  [`^@Gateway() a() {}`, 'SI2640', 'is for a gateway'],
  [`^@Component() a() {}`, 'SI2640', 'cannot stand on a method', 'Move it to a class'],
  [`@Component() ^@Service() export class Shop {}`, 'SI2640', 'has @Component already'],
  [`^@Component() class Shop {}`, 'SI2642', 'Shop is not exported'],
  [`^@Component(7) export class Shop {}`, 'SI2003', 'takes text'],
  [`^@Filter({ inputChannel: 'in' }) export class Shop {}`, 'SI2640', 'cannot stand on a class'],
  [`export class Shop { ^@Filter({ inputChannel: 'in' }) a() {} }`, 'SI5641', 'Shop is not a bean'],
  [`@Component() export class Shop { a( ^}`, 'SI3002', 'Unexpected token'],
  [`@MessagingGateway({ ^defaultRequestChannel: 'uot' }) export class Desk {}`, 'SI2004', 'no channel named "uot"'],
  [`@MessagingGateway({ ^requestChannel: 'out' }) export class Desk {}`, 'SI2002', 'no option "requestChannel"'],
  [`@MessagingGateway() export class Desk { ^@Filter() a() {} }`, 'SI2640', 'in the class of a gateway'],
];

const summary = ({ file, line, code }) => `${path.basename(file)}:${line} ${code}`;

describe('validate, of decorators', () => {
  for (const [written, code, message, fix = ''] of MISUSES) {
    it(`reports ${written}`, async () => {
      const line = written.replace('^', '');
      const source = line.includes('class ') ? `\n\n${line}` : `\n@Component() export class Shop {\n${line}\n}`;
      const all = await diagnostics(SCAN + queues('out'), app(source));
      // The compiler refuses some of these too, and the queue that they share is not always used.
      const found = all.filter((each) => !/^SI51|^SI3002/.test(each.code) || each.code === code);
      assert.deepEqual(found.map(summary), [`Shop.ts:3 ${code}`], JSON.stringify(all));
      // An expression is only as exact as its option.
      if (code !== 'SI2008') assert.equal(found[0].column, written.indexOf('^') + 1);
      assert.ok(found[0].message.includes(message) && found[0].fix.startsWith(fix), JSON.stringify(found));
    });
  }

  it('says what to write in place of a parameter’s decorator, and what to import', async () => {
    const files = {
      'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'app/Shop.ts': `import { Component, Header } from 'si-run';\n@Component() export class Shop {\n@Filter()\na(@Header('h') h) {} }`,
    };
    const found = (await diagnostics(SCAN, { files })).filter(({ code }) => code === 'SI2640');
    assert.deepEqual(
      found.map(({ line, message, fix }) => [line, message, fix.slice(0, 44)]),
      [
        [3, '@Filter is not imported', "Add: import { Filter } from 'si-run';"],
        [4, 'si-run has no decorator @Header', "Give the method's decorator the option args,"],
      ],
    );
  });

  it('runs no module, warns of flows at the decorator, and heeds a comment there', async () => {
    const source = (comment) => `throw new Error('it ran');
      @Component() export class Shop {
        ${comment}
        @Transformer({
          inputChannel: 'forgotten',
        }) a() {}
      }`;
    assert.deepEqual((await diagnostics(SCAN, app(source('')))).map(summary), ['Shop.ts:5 SI5101']);
    assert.deepEqual(await diagnostics(SCAN, app(source('// si-run-ignore SI5101 A test sends there.'))), []);
  });

  it('words the fix for a flow as an option', async () => {
    const source = `@Component() export class Shop { @Aggregator({ inputChannel: 'in' }) a() {} }`;
    const [{ code, fix }] = await diagnostics(SCAN, app(source));
    assert.deepEqual(
      [code, fix.split(' to ')[0]],
      ['SI5104', 'Add expireGroupsUponCompletion: true, or emptyGroupMinTimeout'],
    );
  });

  it('says which element switches a decorator on', async () => {
    const source = `@Component() export class Shop {\n@Value('1') a = 0;\n@Filter({ inputChannel: 'in' }) b() {} }`;
    const found = await diagnostics(
      '<context:component-scan base-package="app" annotation-config="false"/>',
      app(source),
    );
    assert.deepEqual(
      found.map((each) => `${summary(each)} ${each.fix}`),
      [
        'Shop.ts:2 SI5640 Add <context:annotation-config/> to the XML.',
        'Shop.ts:3 SI5640 Add <int:annotation-config/> to the XML.',
      ],
    );
  });

  it('leaves to the start a decorator that only running shows, which then warns', async () => {
    const files = {
      'Shop.ts': `import { Filter } from 'si-run';
        const On = (inputChannel) => Filter({ inputChannel });
        export class Shop { @On('in') a() {} }`,
      'Fine.ts': withImports(`export class Fine { @Filter({ inputChannel: 'in' }) a() {} }`),
    };
    const { context } = await start('<int:annotation-config/><bean id="shop" class="Shop"/><bean class="Fine"/>', {
      files,
    });
    assert.deepEqual(
      context.warnings.map(({ code, message }) => [code, message]),
      [['SI5641', '@Filter on "a" of this bean has no effect, as it was not found in the source']],
    );
  });
});
