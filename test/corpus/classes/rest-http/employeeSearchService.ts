import { type Message, message } from 'si-run';

class Employee {
  constructor(
    readonly id: number,
    readonly name: string,
  ) {}
}

export function getEmployee(_query: unknown, { headers }: Message): Message {
  return message(new Employee(Number(headers.employeeId), 'Ada'), { 'Return-Status': '0' });
}
