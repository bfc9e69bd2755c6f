import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { beans, folderWith } from '../../support/files.js';
import { mistake, start, startFiles } from '../../support/context.js';
import { app, SCAN, withImports } from './support.js';

describe('decorators for beans', () => {
  it('sets fields from placeholders, expressions and other beans, which may refer to each other', async () => {
    const flow = await start(SCAN, {
      defines: { rate: '1.5' },
      ...app(`
        @Service('prices') export class PriceList { base = 4; @Autowired() shop: unknown; }
        @Component() export class Shop {
          @Value('\${rate}') rate = 0;
          @Value('\${open:true}') private open = false;
          @Value('#{2 * 21}') accessor answer = 0;
          @Autowired('prices') list: unknown;
          @Autowired({ required: false }) audit = 'none';
          @Autowired({ name: 'nullChannel', required: false }) bin: unknown;
        }`),
    });
    const { rate, open, answer, list, audit, bin } = flow.bean('shop');
    assert.deepEqual([rate, open, answer, list.base, audit, bin.name], [1.5, true, 42, 4, 'none', 'nullChannel']);
    assert.equal(list.shop, flow.bean('shop'));
  });

  it('gives a constructor the beans that its parameters name', async () => {
    const source = `@Component() export class URLs { home = 'here'; }
      @Component() export class Shop { constructor(readonly URLs: URLs, readonly size = 3) {} }`;
    const { URLs, size } = (await start(SCAN, app(source))).bean('shop');
    assert.deepEqual([URLs.home, size], ['here', 3]);
  });

  it('lets the XML set a property, or replace a whole bean', async () => {
    const flow = await start(
      `${SCAN}<bean id="shop" class="app.Shop" p:rate="9"/><bean id="clock" class="java.lang.String" c:_0="of the XML"/>
      <bean id="holder" class="java.util.HashMap"><property name="inner"><bean class="app.Shop"/></property></bean>`,
      app(`@Configuration() export class Shop {
        @Value('\${missing:1}') rate = 0;
        @Value('2') size = 0;
        @Bean() clock() { throw new Error('replaced'); }
      }`),
    );
    assert.deepEqual([{ ...flow.bean('shop') }, flow.bean('clock')], [{ rate: 9, size: 2 }, 'of the XML']);
    const holder = flow.bean('holder');
    assert.deepEqual({ ...(holder.inner ?? holder.get('inner')) }, { rate: 1, size: 2 });
  });

  it('makes each @Bean once, with its arguments, aliases and callbacks', async () => {
    const flow = await start(
      SCAN,
      app(`@Configuration() export class Shop {
        calls: string[] = [];
        @Bean({ name: ['pool', 'connections'], initMethod: 'open' }) makePool() {
          this.calls.push('made');
          return { open: () => this.calls.push('opened'), close: () => this.calls.push('closed') };
        }
        @Bean('byCall') first() { return { pool: this.makePool() }; }
        @Bean({ destroyMethod: '' }) async byName(connections) { return { pool: connections, close: () => this.calls.push('wrongly') }; }
        @Bean({ publishSubscribeChannel: true }) news: unknown;
      }`),
    );
    const [shop, pool] = ['shop', 'pool'].map(flow.bean);
    assert.deepEqual(
      ['byCall', 'byName'].map((name) => flow.bean(name).pool === pool),
      [true, true],
    );
    assert.equal(shop.news, flow.runtime.channel('news'));
    await flow.stop();
    assert.deepEqual(shop.calls, ['made', 'opened', 'closed']);
  });
});

describe('a scan', () => {
  const files = {
    'app/Till.ts': withImports('@Service() export class Till {} export class Plain {}'),
    'app/bar/Barista.mts': withImports(
      '@MessageEndpoint() export abstract class Staff {} @Component() export class Barista {}',
    ),
    'app/bar/Trainee.ts': `import { Staff } from './Barista.mjs'; export class Trainee extends Staff {}`,
    'app/bar/Grinder.ts':
      'interface Machine {} export class Grinder implements Machine {} class Hidden implements Machine {}',
    'app/own.ts': `const Seasonal = () => () => {}; @Seasonal() export class Pumpkin {}`,
    'app/main.ts': `throw new Error('a module with no bean is never run');`,
    'app/Till.test.ts': withImports('@Component() export class Fake {}'),
    'app/node_modules/x/index.ts': withImports('@Component() export class Installed {}'),
    'apple/Other.ts': withImports('@Component() export class Other {}'),
  };
  const filter = (kind, type, expression) => `<context:${kind}-filter type="${type}" expression="${expression}"/>`;
  const ONLY = 'base-package="app" use-default-filters="false"';

  for (const [what, attributes, filters, expected] of [
    ['the marked classes of a package and those below', 'base-package="app"', '', 'till barista trainee'],
    ['each class once', 'base-package="app.bar, app apple"', '', 'barista trainee till other'],
    ['the root', 'base-package="."', '', 'till barista trainee other'],
    ['packages by wildcard', 'base-package="**.bar"', '', 'barista trainee'],
    ['modules by pattern', 'base-package="app" resource-pattern="**/T*.class"', '', 'till trainee'],
    ['all but a regex', 'base-package="app"', filter('exclude', 'regex', 'app\\.bar\\..*'), 'till'],
    [
      'all but a decorator',
      'base-package="app"',
      filter('exclude', 'annotation', 'org.springframework.stereotype.Service'),
      'barista trainee',
    ],
    ['all but subclasses', 'base-package="app"', filter('exclude', 'assignable', 'app.bar.Staff'), 'till barista'],
    ['a plain class too', 'base-package="app"', filter('include', 'regex', '.*Plain'), 'till plain barista trainee'],
    ['only an interface', ONLY, filter('include', 'assignable', 'Machine'), 'grinder'],
    ['only a decorator of the user’s', ONLY, filter('include', 'annotation', 'app.Seasonal'), 'pumpkin'],
    [
      'under qualified names',
      'base-package="apple" name-generator="org.springframework.context.annotation.FullyQualifiedAnnotationBeanNameGenerator"',
      '',
      'apple.Other',
    ],
  ]) {
    it(`finds ${what}`, async () => {
      const { context } = await start(`<context:component-scan ${attributes}>${filters}</context:component-scan>`, {
        files,
      });
      const beans = context.blueprint.definitions.filter(({ element }) => element.name === 'bean');
      assert.equal(beans.map(({ names }) => names[0]).join(' '), expected);
    });
  }

  const SHOP = withImports('@Component() export class Shop { isOpen = true; }');

  it('follows a link to a folder, but not round in a circle', async () => {
    const folder = folderWith({ 'context.xml': beans(SCAN), 'app/README': '', 'elsewhere/Shop.ts': `\ufeff${SHOP}` });
    symlinkSync('../elsewhere', path.join(folder, 'app/linked'));
    symlinkSync('.', path.join(folder, 'app/itself'));
    assert.equal((await startFiles([path.join(folder, 'context.xml')])).bean('shop').isOpen, true);
  });

  it('refuses a module in UTF-16, whose decorators it could not see', async () => {
    const { code, message } = await mistake(SCAN, {
      files: { 'app/Shop.ts': Buffer.from(`\ufeff${SHOP}`, 'utf16le') },
    });
    assert.deepEqual([code, path.basename(message)], ['SI3002', 'Shop.ts is not in UTF-8']);
  });
});
