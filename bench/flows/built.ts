// The flow of direct.xml.
import { define, flow } from 'si-run/flow';

const increment = (value: number): number => value + 1;

export const steps = flow<number>('in')
  .transform(increment)
  .filter((value) => value > 0)
  .handle((value) => value * 2)
  .transform(increment)
  .via('int:service-activator', { ref: 'driver', method: 'receive' });

export const driver = define('beans:bean', {
  id: 'driver',
  class: 'bench.Driver',
  property: { name: 'channel', ref: 'in' },
});
