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

  async incrementLater(value: number): Promise<number> {
    return value + 1;
  }

  async keepPositiveLater(value: number): Promise<number | null> {
    return value > 0 ? value : null;
  }

  async twiceLater(value: number): Promise<number> {
    return value * 2;
  }

  hundredFrom(value: number): number[] {
    const parts = [];
    for (let offset = 0; offset < 100; offset++) parts.push(value + offset);
    return parts;
  }

  total(parts: number[]): number {
    return parts.reduce((sum, part) => sum + part, 0);
  }
}
