import assert from 'node:assert/strict';
import { mistake, start } from '../../support/context.js';

describe('component-scan', () => {
  it('finds a bean by its name in a package, or below it', async () => {
    const flow = await start(
      '<context:component-scan base-package="com.acme"/><int:service-activator input-channel="in" ref="orderDesk"/>',
      { files: { 'com/acme/sales/OrderDesk.js': 'export default class { take(order) { return `took ${order}`; } }' } },
    );
    assert.equal((await flow.request('in', 'tea')).payload, 'took tea');
  });

  it('refuses a package that no root has', async () => {
    const { code, message } = await mistake('<context:component-scan base-package="com.acme"/>');
    assert.deepEqual([code, message], ['SI1007', 'no folder for the package "com.acme"']);
  });
});
