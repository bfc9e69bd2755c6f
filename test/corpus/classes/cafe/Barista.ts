export interface Item {
  readonly order: number;
  readonly type: string;
  readonly iced: boolean;
}

export class Barista {
  async prepareHotDrink(item: Item): Promise<Item> {
    await new Promise(setImmediate);
    return { ...item, type: `hot ${item.type}` };
  }

  prepareColdDrink(item: Item): Item {
    return { ...item, type: `cold ${item.type}` };
  }
}
