interface Order {
  item: string;
  quantity: number;
  price: number;
}

export class Pricing {
  quote({ item, quantity, price }: Order): { item: string; total: number } {
    return { item, total: quantity * price };
  }
}
