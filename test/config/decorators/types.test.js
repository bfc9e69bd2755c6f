import assert from 'node:assert/strict';
import path from 'node:path';
import { folderWith } from '../../support/files.js';
import { typeErrorsIn } from '../../support/guide.js';
import { withImports } from './support.js';

// The compiler itself reports an expected error that does not come.
const SOURCE = withImports(`
  @MessagingGateway({ defaultReplyTimeout: '\${wait}' })
  export abstract class Desk { @Gateway({ returns: 'void' }) async ask(text: string) {} }

  @ManagedResource() @MessageEndpoint('shop')
  export class Shop {
    @Autowired({ required: false }) desk?: Desk;
    @ManagedAttribute() @Value('1') private rate = 0;
    @Bean({ channel: { queue: { capacity: 1 } } }) @BridgeTo('out') @EndpointId('bridge') buffer: unknown;
    @Bean({ name: ['a', 'b'] }) @EndpointId('handler') @Transformer({ inputChannel: 'in' }) make() { return String; }
    @Publisher('audit') @ManagedOperation() @Filter({ poller: 'slow', args: [{ header: 'h' }] }) accept(h: string) { return true; }

    // @ts-expect-error
    @Transformer({ inputChanel: 'in' }) misspelt() {}
    // @ts-expect-error
    @Transformer() field = 1;
    // @ts-expect-error
    @Transformer bare() {}
    // @ts-expect-error
    @Aggregator({ args: ['payload'] }) bound() {}
  }`);

describe('the types of the decorators', function () {
  this.timeout(300_000);

  for (const experimentalDecorators of [false, true]) {
    it(`take right uses and refuse wrong ones, with experimentalDecorators ${experimentalDecorators}`, () => {
      const file = path.join(folderWith({ 'Shop.ts': SOURCE }), 'Shop.ts');
      assert.deepEqual(typeErrorsIn([file], { experimentalDecorators }), []);
    });
  }
});
