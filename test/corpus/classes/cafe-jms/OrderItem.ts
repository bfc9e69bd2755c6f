export class OrderItem {
  order = 0;
  type = '';
  iced = false;
}
