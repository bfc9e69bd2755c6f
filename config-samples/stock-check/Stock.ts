import { Gateway } from 'si-run';

export class Stock {
  @Gateway({ requestChannel: 'lookups', headers: [{ name: 'site', expression: 'args[1]' }] })
  check(item: string, site: string): Promise<string> {
    throw new Error(`Only the gateway can check ${item} at ${site}`);
  }
}
