import assert from 'node:assert/strict';
import { diagnostics, mistake } from '../support/context.js';

/** The element that is tested stands on line 3. */
const context = (element, beans = '') => `<int:channel id="in"/>${beans}\n${element}`;
const calling = (attributes, beans) => context(`<int:service-activator input-channel="in" ${attributes}/>`, beans);
const BEAN = '<bean id="p" class="Pricing"/>';
const QUOTE = calling('ref="p" method="qoute"', BEAN);
const making = (attributes) =>
  `<int:channel id="in"/><int:service-activator input-channel="in" expression="@p"/>\n<bean id="p" ${attributes}/>`;
const pricing = (source) => ({ 'Pricing.ts': source });
const PRICING = pricing('export class Pricing { quote() {} open() {} static create() {} }');

// A context and its files, then the code, line, column and fix.
const FOUND = {
  'a misspelt method': [QUOTE, PRICING, 'SI3004', 3, 51, 'Did you mean "quote"?'],
  'a misspelt method of an inner bean': [
    context('<int:transformer input-channel="in" method="qoute"><bean class="Pricing"/></int:transformer>'),
    ...[PRICING, 'SI3004', 3, 37, 'Did you mean "quote"?'],
  ],
  'a misspelt method of a base class in another module': [
    QUOTE,
    {
      ...pricing(`import { Base } from './base.ts'; export default class extends Base {}`),
      'base.ts': 'export class Base { quote() {} }',
    },
    ...['SI3004', 3, 51, 'Did you mean "quote"?'],
  ],
  'a misspelt arrow function in a field': [
    QUOTE,
    pricing('export class Pricing { rate = 2; constructor(private other?: object) {} quote = () => 1 }'),
    ...['SI3004', 3, 51, 'Did you mean "quote"?'],
  ],
  'a misspelt function of a module': [
    calling('ref="pricing" method="qoute"'),
    ...[pricing('export function quote() {} export const bill = () => 1;'), 'SI3004', 3, 57, 'Did you mean "quote"?'],
  ],
  'a method that an exported instance lacks': [
    calling('ref="pricing" method="total"'),
    ...[pricing('class P { quote() {} #total() {} } export default new P();'), 'SI3004', 3, 57, 'It has quote.'],
  ],
  'several methods and none named': [
    calling('ref="p"', BEAN),
    PRICING,
    'SI3004',
    3,
    43,
    'Add method="…" with one of: quote, open.',
  ],
  'a class with no method': [
    calling('ref="p"', BEAN),
    pricing('export class Pricing { rate = 1 }'),
    'SI3004',
    3,
    43,
    'Give it one, or export a function.',
  ],
  'a misspelt release method': [
    context('<int:resequencer input-channel="in" release-strategy="p" release-strategy-method="opn"/>', BEAN),
    ...[PRICING, 'SI3004', 3, 58, 'Did you mean "open"?'],
  ],
  'a misspelt init method': [
    making('class="Pricing" init-method="opn"'),
    PRICING,
    'SI3004',
    3,
    30,
    'Did you mean "open"?',
  ],
  'a missing destroy method': [
    making('class="Pricing" destroy-method="close"'),
    PRICING,
    'SI3004',
    3,
    30,
    'It has quote, open.',
  ],
  'a misspelt factory method': [
    making('class="Pricing" factory-method="craete"'),
    PRICING,
    'SI3004',
    3,
    30,
    'Did you mean "create"?',
  ],
  'a class that is not exported': [
    making('class="Pricing"'),
    pricing('export const rate = 1; class Pricing {}'),
    'SI3003',
    3,
    14,
    'It exports rate.',
  ],
  'a misspelt export of a module': [
    calling('ref="./Pricing.ts#Pricng"'),
    PRICING,
    'SI3003',
    3,
    43,
    'It exports Pricing.',
  ],
};

const UNTOLD = {
  'a base class from a package': `import { EventEmitter } from 'node:events'; export class Pricing extends EventEmitter {}`,
  'a mixin': 'const mix = (B: any) => class extends B { qoute() {} }; export class Pricing extends mix(Object) {}',
  'a method set in the constructor': 'export class Pricing { constructor(f: any) { (this as any).qoute = f; } }',
  'members assigned in bulk': 'export class Pricing { constructor(o: any) { Object.assign(this, o); } }',
  'a constructor that returns a proxy': 'export class Pricing { constructor() { return new Proxy({}, {}); } }',
  'a changed prototype': 'export class Pricing {} (Pricing.prototype as any).qoute = () => 1;',
  'a computed name': `const name = ['qo', 'ute'].join(''); export class Pricing { [name]() {} }`,
  'a getter': 'export class Pricing { get qoute() { return () => 1; } }',
  'a class decorator': 'const d = (c: any) => c; @d export class Pricing {}',
  'a value that a call makes': 'const make = () => ({}); export const Pricing = make();',
  'exports passed on from a package': `export * from 'node:os';`,
};

describe('the source of a handler', () => {
  for (const [name, [xml, files, ...expected]] of Object.entries(FOUND)) {
    it(`shows, as a run does: ${name}`, async () => {
      const found = await diagnostics(xml, { files });
      assert.deepEqual(
        found.map(({ code, line, column, fix }) => [code, line, column, fix]),
        [expected],
      );
      assert.equal((await mistake(xml, { files })).code, expected[0]);
    });
  }

  for (const [name, source] of Object.entries(UNTOLD)) {
    it(`is given the benefit of the doubt with ${name}`, async () => {
      assert.deepEqual(await diagnostics(QUOTE, { files: pricing(source) }), []);
    });
  }

  it('is given the benefit of the doubt in CommonJS', async () => {
    assert.deepEqual(await diagnostics(QUOTE, { files: { 'Pricing.cjs': 'exports.Pricing = class {};' } }), []);
  });

  it('has one method once setters and callbacks are set aside, or has that of Spring’s interface', async () => {
    const files = pricing(
      'export class Pricing { setRate() {} open() {} quote() {} } export class Two { a() {} handleMessage() {} }',
    );
    const beans =
      '<bean id="p" class="Pricing" init-method="open" p:rate="1"/><bean id="two" class="./Pricing.ts#Two"/>';
    assert.deepEqual(
      await diagnostics(calling('ref="p"', beans) + '<int:service-activator input-channel="in" ref="two"/>', { files }),
      [],
    );
  });

  it('shows a misspelt method in an expression', async () => {
    const found = await diagnostics(calling('expression="@p.getRate() + @p.qoute(payload)"', BEAN), { files: PRICING });
    assert.deepEqual(
      found.map(({ code, line, column, fix }) => [code, line, column, fix]),
      [['SI5120', 3, 43, 'Did you mean "quote"?']],
    );
  });

  it('shows that a bean is unused, unless it can act by itself', async () => {
    const files = { ...PRICING, 'Job.ts': 'export class Job { start() {} stop() {} }' };
    const xml = `<bean id="job" class="Job"/><bean id="q" class="Pricing" init-method="open"/>\n${BEAN}`;
    assert.deepEqual(
      (await diagnostics(xml, { files })).map(({ code, line, column, fix }) => [code, line, column, fix]),
      [['SI5110', 3, 1, 'Remove it, or refer to it.']],
    );
  });

  it('is never run', async () => {
    const files = pricing(
      'globalThis.ranPricing = true; export class Pricing { constructor() { globalThis.ranPricing = true; } }',
    );
    assert.equal((await diagnostics(QUOTE, { files }))[0].code, 'SI3004');
    assert.equal(globalThis.ranPricing, undefined);
  });
});
