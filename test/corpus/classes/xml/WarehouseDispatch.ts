export class WarehouseDispatch {
  dispatch(item: object): void {
    console.log(`dispatch ${item}`);
  }
}
