import { MessageEndpoint, ServiceActivator } from 'si-run';

@MessageEndpoint()
export class QuoteService {
  @ServiceActivator({ inputChannel: 'tickers', outputChannel: 'quotes' })
  lookupQuote(ticker: string): string {
    return `${ticker}: ${(ticker.length * 1.25).toFixed(2)}`;
  }
}
