import type { Message } from 'si-run';
import type { LoanQuote } from './LoanBrokerGateway.js';

export class LoanQuoteAggregator {
  aggregateQuotes(quotes: LoanQuote[], messages: Message[]): LoanQuote | LoanQuote[] | undefined {
    const cheapestFirst = quotes.toSorted((a, b) => a.rate - b.rate);
    return messages[0]?.headers.RESPONSE_TYPE === 'BEST' ? cheapestFirst[0] : cheapestFirst;
  }
}
