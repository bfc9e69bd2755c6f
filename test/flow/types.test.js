import assert from 'node:assert/strict';
import path from 'node:path';
import { folderWith } from '../support/files.js';
import { typeErrorsIn } from '../support/guide.js';

const PRELUDE = `import { File, message } from 'si-run';
import { define, flow, type Flow, from, poll } from 'si-run/flow';
type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
/** Compiles only if the payload is exactly a T. */
declare function carries<T>(): <P>(flow: Flow<P>, ...same: Same<T, P> extends true ? [] : [never]) => void;
interface Order { id: number; lines: string[]; size: 'small' | 'large' }
const orders = flow<Order>('orders');
const shout = (text: string) => text.toUpperCase();`;

const COMPILES = {
  'a result': 'carries<number>()(orders.transform((order) => order.id))',
  'a promise': 'carries<number>()(orders.handle(async (order) => order.id))',
  'a message': 'carries<string>()(orders.transform((order) => message(String(order.id))))',
  'a result that may be none': 'carries<string>()(orders.handle((order) => order.lines.at(0)))',
  'a type guard': `carries<string>()(flow<string | number>('x').filter((each) => typeof each === 'string'))`,
  'the items of a list': 'carries<string>()(orders.split((order) => order.lines))',
  'the items of a generator': 'carries<number>()(orders.split(async function* (order) { yield order.id; }))',
  'the items of the payload': `carries<Order>()(flow<Order[]>('x').split())`,
  'a group': 'carries<Order[]>()(orders.aggregate({ releaseStrategy: (all) => all[0]?.size === "large" }))',
  'a combined group': 'carries<number>()(orders.aggregate((all) => all.length))',
  'the branches of a router': `carries<number | string[]>()(orders.route((order) => order.size, { small: (f) => f.transform((o) => o.id), large: (f) => f.transform((o) => o.lines) }))`,
  'branches for true and false': `carries<number | Order>()(orders.route(async (o) => o.id > 1, { true: (f) => f.transform((o) => o.id), false: (f) => f }))`,
  'branches for any text': `carries<Order>()(orders.route((o) => o.lines, { vase: (f) => f }))`,
  'a branch that ends': `carries<Order>()(orders.route((order) => order.id, { 1: 'first', default: (f) => f }))`,
  'the branches of publish': `carries<number>()(orders.publish([(f) => f.transform((o) => o.id), (f) => f.toChannel('x')]))`,
  'a sub-flow of its own': `carries<string>()(orders.split((o) => o.lines).publish([(f: Flow<string>) => f.transform(shout)]))`,
  'steps that keep the payload': `carries<Order>()(orders.via('int:delayer', { expression: (m) => m.payload.id }).channel({ queue: true }).wireTap('x').enrichHeaders({ a: 1 }))`,
  'a polled function': 'carries<number>()(poll(() => [1].pop(), { poller: { fixedDelay: 5 } }))',
  'an adapter whose payload is known': `carries<File>()(from('int-file:inbound-channel-adapter', { directory: 'in' }))`,
  'any other adapter': `carries<unknown>()(orders.via('int-http:outbound-gateway', { url: 'x', replyTimeout: '\${wait}' }))`,
};

const FAILS = {
  'a step that takes another payload': ['orders.transform(shout)', /'Order' is not assignable to type 'string'/],
  'the same after a split': [
    'orders.split((o) => [o.id]).handle(shout)',
    /'number' is not assignable to type 'string'/,
  ],
  'the same in a branch': [
    'orders.route((o) => o.size, { default: (f) => f.transform(shout) })',
    /'Order' is not assignable to type 'string'/,
  ],
  'a step that suits only one of the branches before it': [
    `orders.route((o) => o.size, { small: (f) => f.transform((o) => o.size), large: (f) => f }).transform(shout)`,
    /is not assignable to type 'string'/,
  ],
  'an aggregator of another payload': ['orders.aggregate((all: string[]) => all.join())', /No overload matches/],
  'a sub-flow of another payload': ['orders.wireTap((f: Flow<string>) => f)', /'Order' is not assignable/],
  'an unknown payload, used as text': [`flow('x').transform(shout)`, /'unknown' is not assignable to type 'string'/],
  'a payload that is said to be what it is not': ['orders.as<string>()', /does not satisfy the constraint 'Order'/],
  'a transformer that may give nothing': ['orders.transform((o) => o.lines.at(0))', /'undefined' is not assignable/],
  'a key with no branch': [`orders.route((o) => o.size, { small: 'a' })`, /'large' is missing/],
  'a branch with no key': [`orders.route((o) => o.size, { small: 'a', large: 'b', huge: 'c' })`, /'never'/],
  'a step after the end': [`orders.toChannel('x').transform(shout)`, /'transform' does not exist on type 'Part'/],
  'a misspelt option': [`orders.to('int-stream:stdout-channel-adapter', { apendNewline: true })`, /'appendNewline'/],
  'an option of the wrong kind': [`define('int:poller', { maxMessagesPerPoll: 'many' })`, /not assignable/],
  'a missing option': [`from('int-file:inbound-channel-adapter', {})`, /'directory' is missing/],
  'an option that the flow sets': [
    `orders.via('int:bridge', { outputChannel: 'x' })`,
    /'outputChannel' does not exist/,
  ],
  'a source as a step': [`orders.via('int-http:inbound-gateway')`, /not assignable/],
  'a check of these tests that is wrong': ['carries<string>()(orders)', /Expected 2 arguments/],
};

describe('the builder’s types', () => {
  const lines = [...Object.values(COMPILES), ...Object.values(FAILS).map(([code]) => code)];
  let errors;
  const errorsOf = (code) => {
    const line = PRELUDE.split('\n').length + 1 + lines.indexOf(code);
    return errors.filter((each) => each.startsWith(`cases.ts:${line}:`));
  };

  before(function () {
    this.timeout(300_000);
    const folder = folderWith({ 'cases.ts': `${PRELUDE}\n${lines.join(';\n')};\n` });
    errors = typeErrorsIn([path.join(folder, 'cases.ts')]);
    assert.equal(lines.flatMap(errorsOf).length, errors.length, errors.join('\n'));
  });

  for (const [name, code] of Object.entries(COMPILES)) {
    it(`follow ${name}`, () => assert.deepEqual(errorsOf(code), []));
  }

  for (const [name, [code, expected]] of Object.entries(FAILS)) {
    it(`refuse ${name}`, () => assert.match(errorsOf(code).join('\n'), expected));
  }
});
