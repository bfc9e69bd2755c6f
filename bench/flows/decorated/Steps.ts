// The flow of direct.xml.
import { Autowired, Component, Filter, MessageEndpoint, ServiceActivator, Transformer } from 'si-run';
import type { Channel } from '../Answering.ts';
import { Driver } from '../Driver.ts';

@MessageEndpoint()
export class Steps {
  @Transformer({ inputChannel: 'in', outputChannel: 'a' })
  @Transformer({ inputChannel: 'c', outputChannel: 'd' })
  increment(value: number): number {
    return value + 1;
  }

  @Filter({ inputChannel: 'a', outputChannel: 'b' })
  isPositive(value: number): boolean {
    return value > 0;
  }

  @ServiceActivator({ inputChannel: 'b', outputChannel: 'c' })
  twice(value: number): number {
    return value * 2;
  }
}

@Component('driver')
export class DecoratedDriver extends Driver {
  @Autowired('in') channel: Channel = undefined as never;

  @ServiceActivator({ inputChannel: 'd' })
  receive(value: number): void {
    super.receive(value);
  }
}
