interface Item {
  documentElement: { setAttribute(name: string, value: string): void };
}

export class StockChecker {
  constructor(private readonly isbn: { evaluateAsString(node: Item): string }) {}

  checkStockLevel(item: Item): Item {
    item.documentElement.setAttribute('in-stock', String(this.isbn.evaluateAsString(item).startsWith('1')));
    return item;
  }
}
