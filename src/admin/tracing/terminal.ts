// --trace: writes each trace as it comes to rest, and later what has become of a message that was waiting.
import type { Agent } from '../agent.js';
import type { Trace } from '../api.js';
import { Recorder } from './recorder.js';
import type { TraceRecord } from './trace.js';

/** Long enough for a message to get through a queue that is being read, so that its trace comes in one piece. */
const PAUSE = 150;
/** After this, one that is still running is shown as it stands. */
const PATIENCE = 2000;

/** @returns The way to show what is left, and stop. */
export function showTraces(
  agent: Agent,
  show: (trace: Trace, only: ReadonlySet<number> | undefined) => void,
): () => void {
  const recorder = Recorder.of(agent);
  const unshown = new Map<TraceRecord, { steps: Set<number>; since: number; latest: number }>();
  const begun = new WeakSet<TraceRecord>();
  const flush = (record: TraceRecord): void => {
    const news = unshown.get(record);
    if (news === undefined) return;
    unshown.delete(record);
    show(record.whole(agent.worker), begun.has(record) ? news.steps : undefined);
    begun.add(record);
  };
  recorder.onDrop = flush;
  recorder.onChange = ({ record, shown }) => {
    const now = Date.now();
    const news = unshown.get(record) ?? { steps: new Set<number>(), since: now, latest: now };
    news.latest = now;
    if (shown !== undefined) news.steps.add(shown.id);
    unshown.set(record, news);
  };
  const timer = setInterval(() => {
    const now = Date.now();
    for (const [record, { since, latest }] of unshown) {
      if ((record.running === 0 && now - latest >= PAUSE) || now - since >= PATIENCE) flush(record);
    }
  }, PAUSE / 2).unref();
  recorder.set({ on: true });
  return () => {
    clearInterval(timer);
    recorder.set({ on: false });
    for (const record of unshown.keys()) flush(record);
  };
}
