export class ExternalResupply {
  orderResupply(order: object): void {
    console.log(`resupply ${order}`);
  }
}
