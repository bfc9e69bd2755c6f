export interface Drink {
  readonly order: number;
  readonly name: string;
  readonly iced: boolean;
}

export interface Order {
  readonly drinks: Drink[];
}

const HOT = ['flat white', 'cortado', 'chai'];
const COLD = ['cold brew', 'iced mocha'];

export class Till {
  /** How many orders to take. */
  orders = 0;
  #taken = 0;

  nextOrder(): Order | undefined {
    if (this.#taken >= this.orders) return undefined;
    const order = ++this.#taken;
    return {
      drinks: [
        { order, name: HOT[order % HOT.length] as string, iced: false },
        { order, name: COLD[order % COLD.length] as string, iced: true },
      ],
    };
  }
}
