export interface LoanRequest {
  readonly customer: string;
  readonly amount: number;
}

export interface LoanQuote {
  readonly lender: string;
  readonly rate: number;
  readonly amount: number;
}

export interface LoanBrokerGateway {
  getBestLoanQuote(request: LoanRequest): Promise<LoanQuote>;
  getAllLoanQuotes(request: LoanRequest): Promise<LoanQuote[]>;
}
