import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

const file = 'config-samples/coffee-shop/context.xml';

describe('sample: coffee shop', () => {
  it('delivers 100 orders, each once and with its own two drinks, then exits', async () => {
    const { status, stdout, logs } = await siRun([file, '--until-idle']);
    const hot = ['flat white', 'cortado', 'chai'];
    const cold = ['cold brew', 'iced mocha'];
    const expected = Array.from({ length: 100 }, (_, index) => index + 1).map(
      (order) => `Order ${order}: a mug of ${hot[order % 3]} and a glass of ${cold[order % 2]}\n`,
    );
    assert.equal(stdout, expected.join(''));
    assert.deepEqual(
      logs.filter(({ level }) => level !== 'info'),
      [],
    );
    assert.equal(status, 0);
  });

  it('gives the same deliveries in the flow builder, which validates with no warning', async () => {
    const flows = 'config-samples/coffee-shop/flows.ts';
    const commands = [
      [file, '--until-idle'],
      [flows, '--until-idle'],
      ['validate', flows],
    ];
    const [xml, built, validated] = await Promise.all(commands.map((args) => siRun(args)));
    assert.equal(built.stdout, xml.stdout, built.stderr);
    assert.deepEqual([built.stdout.trimEnd().split('\n').length, built.status], [100, 0]);
    assert.equal(validated.stdout, '0 errors, 0 warnings\n');
  });

  it('takes the number of orders from a property', async () => {
    const { status, stdout } = await siRun([file, '--until-idle', '-D', 'orders=1']);
    assert.equal(stdout, 'Order 1: a mug of cortado and a glass of iced mocha\n');
    assert.equal(status, 0);
  });
});
