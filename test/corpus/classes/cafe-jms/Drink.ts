// A reply keeps its request's json__TypeId__, which wins over the transformer's type, so a drink must read as an item too.
export class Drink {
  order = 0;
  type = '';
}
