const orders = [{ items: [{ name: 'latte' }, { name: 'mocha', iced: true }] }];

export const order = (): unknown => orders.pop();
