export class OrderItem {
  orderNumber = 0;
  type = '';
  iced = false;
}
