export class Drink {
  order = 0;
  name = '';
}
