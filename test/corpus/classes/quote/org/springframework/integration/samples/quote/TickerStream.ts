export class TickerStream {
  #waiting = ['ABC', 'XY', 'QRST'];

  nextTicker(): string | undefined {
    return this.#waiting.shift();
  }
}
