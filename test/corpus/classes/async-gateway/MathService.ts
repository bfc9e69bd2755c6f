export class MathService {
  multiplyByTwo(value: number): number {
    return value * 2;
  }
}
