export class Drink {
  constructor(
    readonly orderNumber = 0,
    readonly name = '',
  ) {}
}
