import { ManagedAttribute, ManagedOperation, ManagedResource } from 'si-run';

interface Publisher {
  sendNotification(notification: { type: string }): void | Promise<void>;
}

@ManagedResource({ description: 'Holds 100 litres.' })
export class Tank {
  @ManagedAttribute()
  litres = 0;

  #publisher: Publisher | undefined;

  setNotificationPublisher(publisher: Publisher): void {
    this.#publisher = publisher;
  }

  async pour(line: string): Promise<void> {
    if (!/^\d+$/.test(line.trim())) throw new RangeError(`"${line}" is not a number of litres`);
    this.litres += Number(line);
    if (this.litres >= 100) await this.#publisher?.sendNotification({ type: 'tank.full' });
  }

  @ManagedOperation()
  drain(): number {
    const drained = this.litres;
    this.litres = 0;
    return drained;
  }
}
