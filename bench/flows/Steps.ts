export class Steps {
  increment(value: number): number {
    return value + 1;
  }

  isPositive(value: number): boolean {
    return value > 0;
  }

  twice(value: number): number {
    return value * 2;
  }
}
