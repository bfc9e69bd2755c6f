export class EvenLogger {
  readonly seen: number[] = [];

  log(number: number): void {
    this.seen.push(number);
  }
}
