import { Component, ManagedAttribute, ManagedOperation, ManagedResource } from 'si-run';

@Component()
@ManagedResource()
export class StopWatch {
  #since = Date.now();

  @ManagedAttribute()
  get seconds(): number {
    return Math.floor((Date.now() - this.#since) / 1000);
  }

  @ManagedOperation()
  reset(): void {
    this.#since = Date.now();
  }
}
