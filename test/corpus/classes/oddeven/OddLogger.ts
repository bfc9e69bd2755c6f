export class OddLogger {
  readonly seen: number[] = [];

  log(number: number): void {
    this.seen.push(number);
  }
}
