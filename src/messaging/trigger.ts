/** Times are milliseconds since the epoch; the last ones are undefined before the first run. */
export interface TriggerContext {
  readonly now: number;
  readonly lastScheduled: number | undefined;
  readonly lastCompletion: number | undefined;
}

export interface Trigger {
  /** When to run next, or undefined for never again. */
  nextExecution(context: TriggerContext): number | undefined;
}

export class PeriodicTrigger implements Trigger {
  constructor(
    public period: number,
    public fixedRate = false,
    public initialDelay = 0,
  ) {}

  nextExecution({ now, lastScheduled, lastCompletion }: TriggerContext): number {
    if (lastScheduled === undefined || lastCompletion === undefined) return now + this.initialDelay;
    return (this.fixedRate ? lastScheduled : lastCompletion) + this.period;
  }
}
