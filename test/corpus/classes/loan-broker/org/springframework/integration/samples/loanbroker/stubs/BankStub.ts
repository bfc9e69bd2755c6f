import type { LoanQuote, LoanRequest } from '../LoanBrokerGateway.js';

export class BankStub {
  name = '';
  baseRate = 6;

  quote({ amount }: LoanRequest): LoanQuote {
    return { lender: this.name, rate: this.baseRate + 0.25, amount };
  }
}
