import type { LoanRequest } from '../LoanBrokerGateway.js';

const SCORES: Record<string, number> = { ada: 820, ben: 720 };

export class CreditBureauStub {
  getCreditReport({ customer }: LoanRequest): { score: number } {
    return { score: SCORES[customer] ?? 600 };
  }
}
