import type { Stock } from './Stock.js';

export class Checkout {
  stock!: Stock;

  async review(basket: string): Promise<string> {
    const answers = await Promise.all(basket.split(' ').map((item) => this.stock.check(item, 'north')));
    return answers.join('\n');
  }
}
