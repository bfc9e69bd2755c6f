// The dispatch path makes a promise only when something downstream did. These helpers keep that rule in one place.

export type MaybePromise<T> = T | Promise<T>;

/** Work that has either finished already or will when the promise settles. */
export type Pending = MaybePromise<void>;

export function after<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** `try`/`catch` for work that may fail now or later. */
export function attempt<T>(work: () => MaybePromise<T>, recover: (error: unknown) => MaybePromise<T>): MaybePromise<T> {
  let result: MaybePromise<T>;
  try {
    result = work();
  } catch (error) {
    return recover(error);
  }
  return result instanceof Promise ? result.catch(recover) : result;
}

/** Runs `work` on each item, starting the next only when the last has finished. A failure closes the iterator. */
export function inTurn<T>(items: Iterable<T>, work: (item: T) => MaybePromise<unknown>): Pending {
  const iterator = items[Symbol.iterator]();
  const finish = async (first: Promise<unknown>): Promise<void> => {
    try {
      await first;
      for (let next = iterator.next(); next.done !== true; next = iterator.next()) {
        const pending = work(next.value);
        if (pending instanceof Promise) await pending;
      }
    } catch (error) {
      iterator.return?.();
      throw error;
    }
  };
  try {
    for (let next = iterator.next(); next.done !== true; next = iterator.next()) {
      const pending = work(next.value);
      if (pending instanceof Promise) return finish(pending);
    }
  } catch (error) {
    iterator.return?.();
    throw error;
  }
}

export function mapInTurn<T, R>(items: Iterable<T>, work: (item: T) => MaybePromise<R>): MaybePromise<R[]> {
  const results: R[] = [];
  const done = inTurn(items, (item) => after(work(item), (result) => results.push(result)));
  return after(done, () => results);
}

/** Turns another library's promise into a native one, which is all that the dispatch path looks for. */
export function adopt(result: unknown): MaybePromise<unknown> {
  if (typeof result !== 'object' || result === null || result instanceof Promise) return result;
  return typeof (result as PromiseLike<unknown>).then === 'function' ? Promise.resolve(result) : result;
}

const TURN_MILLISECONDS = 5;

/** For loops that may never wait on anything: `await pace()` now and then lets sockets, timers and signals be heard. */
export function pacer(): () => Promise<void> | undefined {
  let since = Date.now();
  return () => {
    if (Math.abs(Date.now() - since) < TURN_MILLISECONDS) return undefined;
    return new Promise((resolve) => {
      setImmediate(() => {
        since = Date.now();
        resolve();
      });
    });
  };
}

const HOPS_BETWEEN_LOOKS = 4096;
let hops = 0;
let turned = true;

/**
 * For each step that follows an async handler. Promises that only ever lead to promises, as in a circle of channels,
 * would keep signals from being heard; this gives a turn to wait for once thousands have run without one.
 */
export function breathe(): Promise<void> | undefined {
  if (++hops < HOPS_BETWEEN_LOOKS) return undefined;
  hops = 0;
  if (!turned) return new Promise((resolve) => setImmediate(resolve));
  turned = false;
  setImmediate(() => (turned = true));
}
