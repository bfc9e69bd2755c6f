// System, Thread, random numbers, atomics and time units.
import { EOL } from 'node:os';
import { sleep } from '../../messaging/clock.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { double, Float, whole } from './boxes.js';
import { javaEquals } from './equality.js';
import { EnumConstant } from './holders.js';
import { host } from './host.js';
import { type LibraryClass, libraryEnum } from './library.js';
import { mapGet } from './maps.js';
import type { Signatures } from './method-table.js';
import { Random, SecureRandom } from './random.js';
import { toText } from './to-text.js';

type Whole = number | bigint;

class PrintStream {
  constructor(readonly name: 'stdout' | 'stderr') {}

  print(text: string): void {
    process[this.name].write(text);
  }
}

class Thread {
  toString(): string {
    return 'Thread[main,5,main]';
  }
}

function pause(milliseconds: Whole): Promise<void> {
  if (milliseconds < 0) throw new IllegalArgumentException('timeout value is negative');
  return sleep(host().clock, Number(milliseconds));
}

class Atomic<T> {
  constructor(public value: T) {}

  swap(value: T): T {
    const previous = this.value;
    this.value = value;
    return previous;
  }

  toString(): string {
    return toText(this.value);
  }

  toJSON(): T {
    return this.value;
  }
}

function atomic<T>(name: string, type: string, initial: T, more: Signatures = {}): LibraryClass {
  class Kind extends Atomic<T> {}
  Object.defineProperty(Kind, 'name', { value: name });
  return {
    names: [`java.util.concurrent.atomic.${name}`],
    classes: [Kind],
    statics: { 'new()': () => new Kind(initial), [`new(${type})`]: (value: T) => new Kind(value) },
    methods: {
      'get|getPlain()': (self: Kind) => self.value,
      [`set|lazySet(${type})`]: (self: Kind, value: T) => void self.swap(value),
      [`getAndSet(${type})`]: (self: Kind, value: T) => self.swap(value),
      [`compareAndSet(${type},${type})`]: (self: Kind, expected: T, value: T) =>
        javaEquals(self.value, expected) && (self.swap(value), true),
      ...more,
    },
  };
}

function counter(name: string, type: 'int' | 'long'): LibraryClass {
  const getAndAdd = (self: Atomic<Whole>, step: Whole): Whole =>
    self.swap(whole(BigInt.asIntN(type === 'int' ? 32 : 64, BigInt(self.value) + BigInt(step))));
  const addAndGet = (self: Atomic<Whole>, step: Whole): Whole => (getAndAdd(self, step), self.value);
  return atomic<Whole>(name, type, 0, {
    'intValue|longValue()': (self: Atomic<Whole>) => self.value,
    'incrementAndGet()': (self: Atomic<Whole>) => addAndGet(self, 1),
    'decrementAndGet()': (self: Atomic<Whole>) => addAndGet(self, -1),
    'getAndIncrement()': (self: Atomic<Whole>) => getAndAdd(self, 1),
    'getAndDecrement()': (self: Atomic<Whole>) => getAndAdd(self, -1),
    [`addAndGet(${type})`]: addAndGet,
    [`getAndAdd(${type})`]: getAndAdd,
  });
}

class CountDownLatch {
  readonly opened: Promise<void>;

  #open = (): void => undefined;

  constructor(public count: number) {
    if (count < 0) throw new IllegalArgumentException('count < 0');
    this.opened = new Promise((resolve) => (count === 0 ? resolve() : (this.#open = resolve)));
  }

  countDown(): void {
    if (this.count > 0 && --this.count === 0) this.#open();
  }

  await(milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const cancel = host().clock.schedule(milliseconds, () => resolve(false));
      void this.opened.then(() => (cancel(), resolve(true)));
    });
  }
}

class TimeUnit extends EnumConstant {}

const UNITS = {
  NANOSECONDS: 1,
  MICROSECONDS: 1e3,
  MILLISECONDS: 1e6,
  SECONDS: 1e9,
  MINUTES: 6e10,
  HOURS: 36e11,
  DAYS: 864e11,
};
const NANOSECONDS = Object.values(UNITS).map(BigInt);
const MILLISECONDS = 2;

function rescale(amount: Whole, from: number, to: number): Whole {
  const result = (BigInt(amount) * (NANOSECONDS[from] as bigint)) / (NANOSECONDS[to] as bigint);
  const end = 2n ** 63n;
  return whole(result >= end ? end - 1n : result < -end ? -end : result);
}

const RANDOM: Signatures = {
  'nextInt()': (self: Random) => self.bits(32),
  'nextInt(int)': (self: Random, bound: number) => self.below(bound),
  'nextInt(int,int)': (self: Random, from: number, to: number) => from + self.below(to - from),
  'nextLong()': (self: Random) => whole(BigInt.asIntN(64, (BigInt(self.bits(32)) << 32n) + BigInt(self.bits(32)))),
  'nextLong(int)': (self: Random, bound: number) => self.below(bound),
  'nextLong(int,int)': (self: Random, from: number, to: number) => from + self.below(to - from),
  'nextBoolean()': (self: Random) => self.bits(1) !== 0,
  'nextFloat()': (self: Random) => new Float(self.bits(24) / 2 ** 24),
  'nextDouble()': (self: Random) => double((self.bits(26) * 2 ** 27 + self.bits(27)) / 2 ** 53),
};

export const SYSTEM: LibraryClass[] = [
  {
    names: ['java.lang.System'],
    fields: { out: new PrintStream('stdout'), err: new PrintStream('stderr') },
    statics: {
      'currentTimeMillis()': () => host().clock.now(),
      'nanoTime()': () => whole(process.hrtime.bigint()),
      'lineSeparator()': () => EOL,
      'getProperty(String)': (name: string) => mapGet(host().properties, name),
      'getProperty(String,String?)': (name: string, otherwise: unknown) => mapGet(host().properties, name) ?? otherwise,
      'getProperties()': () => Object.freeze({ ...host().properties }),
      'getenv(String)': (name: string) => mapGet(host().env, name),
      'getenv()': () => Object.freeze({ ...host().env }),
    },
  },
  {
    names: ['java.io.PrintStream'],
    classes: [PrintStream],
    methods: {
      'print(Value)': (self: PrintStream, value: unknown) => self.print(toText(value)),
      'println(Value)': (self: PrintStream, value: unknown) => self.print(toText(value) + EOL),
      'println()': (self: PrintStream) => self.print(EOL),
    },
  },
  {
    names: ['java.lang.Thread'],
    classes: [Thread],
    statics: { 'currentThread()': () => new Thread(), 'sleep(long)': pause },
    methods: { 'getName()': () => 'main', 'getId|threadId()': () => 1 },
  },
  {
    names: ['java.util.Random'],
    classes: [Random],
    statics: { 'new()': () => new Random(), 'new(long)': (seed: Whole) => new Random(BigInt(seed)) },
    methods: RANDOM,
  },
  { names: ['java.security.SecureRandom'], classes: [SecureRandom], statics: { 'new()': () => new SecureRandom() } },
  { names: ['java.util.concurrent.ThreadLocalRandom'], statics: { 'current()': () => new Random() } },
  counter('AtomicInteger', 'int'),
  counter('AtomicLong', 'long'),
  atomic('AtomicBoolean', 'boolean', false),
  atomic('AtomicReference', 'Object', null),
  {
    names: ['java.util.concurrent.CountDownLatch'],
    classes: [CountDownLatch],
    statics: { 'new(int)': (count: number) => new CountDownLatch(count) },
    methods: {
      'countDown()': (self: CountDownLatch) => self.countDown(),
      'getCount()': (self: CountDownLatch) => self.count,
      'await()': (self: CountDownLatch) => self.opened,
      'await(long,TimeUnit)': (self: CountDownLatch, amount: Whole, unit: TimeUnit) =>
        self.await(Number(rescale(amount, unit.ordinal, MILLISECONDS))),
    },
  },
  libraryEnum('java.util.concurrent.TimeUnit', TimeUnit, Object.keys(UNITS), {
    ...Object.fromEntries(
      ['Nanos', 'Micros', 'Millis', 'Seconds', 'Minutes', 'Hours', 'Days'].map((name, to) => [
        `to${name}(long)`,
        (self: TimeUnit, amount: Whole) => rescale(amount, self.ordinal, to),
      ]),
    ),
    'convert(long,TimeUnit)': (self: TimeUnit, amount: Whole, from: TimeUnit) =>
      rescale(amount, from.ordinal, self.ordinal),
    'sleep(long)': (self: TimeUnit, amount: Whole) =>
      pause(amount < 0 ? 0 : rescale(amount, self.ordinal, MILLISECONDS)),
  }),
];
