// What every database must do for the persistent stores: src/stores/persistent/backend.ts, as tests.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';

const ALL = { offset: 0, limit: 100 };
const MINUTE = 60_000;
const AWKWARD = `si-run/1 "é😀 \\u0000 ' ? :name $1 \\\\ ${'x'.repeat(100_000)}" `;

const entry = (body, priority = 0, due = 0) => ({ body, priority, due });
const bodies = (entries) => entries.map(({ body }) => body);
const ids = (entries) => entries.map(({ id }) => id);
const state = (fields) => ({ owner: 'o', size: 0, created: 1, modified: 2, deadline: undefined, body: 'b', ...fields });

/** Call inside a `describe`. `backendFor(region)` gives a backend that is not yet open, perhaps by a promise. */
export function backendContract(backendFor) {
  let leases, queues, groups, values, locks;
  const opened = async () => {
    const backend = await backendFor(randomUUID());
    await backend.open();
    return backend;
  };
  beforeEach(async () => ({ leases, queues, groups, values, locks } = await opened()));

  async function write(key, fields, added = [], dropped = []) {
    assert.notEqual(await groups.open('s', key, 'h'), 'busy');
    assert.equal(await groups.close('s', key, 'h', { state: state(fields), added, dropped }), true);
  }

  it('gives entries that have fallen due, then the rest by priority and arrival', async () => {
    await queues.add('q', [entry('a'), entry('b', 5), entry('late', 9, 30), entry('c', -1), entry('d')]);
    await queues.add('q', [entry('e', 5), entry('second', 0, 20), entry('first', 0, 10)]);
    await queues.add('Q', [entry('other')]);
    assert.deepEqual(bodies(await queues.browse('q', { offset: 3, limit: 3 })), ['d', 'c', 'first']);
    assert.deepEqual(bodies(await queues.claim('q', 'h', 3, 20)), ['first', 'second', 'b']);
    assert.deepEqual(bodies(await queues.claim('q', 'h', 9, 20)), ['e', 'a', 'd', 'c']);
    assert.deepEqual(await queues.peek('q'), { due: 30, claimed: true });
    assert.deepEqual(await queues.peek('Q'), { due: 0, claimed: false });
    assert.deepEqual(await queues.peek('none'), { due: undefined, claimed: false });
  });

  it('gives each entry to one of many who claim at once', async () => {
    const sent = Array.from({ length: 120 }, (_, index) => String(index));
    await queues.add(
      'q',
      sent.map((body) => entry(body)),
    );
    const takeAll = async (holder) => {
      const taken = await queues.claim('q', holder, 7, 1);
      return taken.length === 0 ? [] : [...taken, ...(await takeAll(holder))];
    };
    const taken = await Promise.all(['a', 'b', 'c', 'd'].map(takeAll));
    assert.deepEqual(bodies(taken.flat()).sort(), sent.sort());
  });

  it('lets only its holder remove, release or fail an entry', async () => {
    await queues.add('q', [entry('a'), entry('b'), entry('c')]);
    const [a, b] = ids(await queues.claim('q', 'h', 2, 1));
    assert.equal(await queues.remove('q', 'other', [a, b]), 0);
    await queues.release('q', 'other', [a]);
    await queues.fail('q', 'other', a, 1, 5, 'error');
    assert.deepEqual(await queues.counts('q'), [{ queue: 'q', waiting: 1, claimed: 2, dead: 0 }]);
    await queues.release('q', 'h', [a]);
    assert.equal(await queues.remove('q', 'h', [a, b]), 1);
    assert.deepEqual(bodies(await queues.claim('q', 'h', 9, 1)), ['a', 'c']);
  });

  it('holds a failed entry back until it is due', async () => {
    await queues.add('q', [entry(AWKWARD, 3)]);
    const [{ id }] = await queues.claim('q', 'h', 1, 1);
    await queues.fail('q', 'h', id, 2, 1_800_000_000_000);
    assert.deepEqual(await queues.claim('q', 'h', 1, 1_799_999_999_999), []);
    const [{ error, ...again }] = await queues.claim('q', 'h', 1, 1_800_000_000_000);
    const fields = {
      id,
      queue: 'q',
      body: AWKWARD,
      priority: 3,
      due: 1_800_000_000_000,
      failures: 2,
      interruptions: 0,
    };
    assert.deepEqual([again, error], [fields, undefined]);
  });

  it('keeps dead letters apart until they are revived or discarded', async () => {
    await queues.add('q', [entry('a'), entry('b')]);
    await queues.add('r', [{ ...entry('born dead', 0, 7), error: 'first' }]);
    const [a, b] = ids(await queues.claim('q', 'h', 2, 1));
    await queues.fail('q', 'h', a, 5, 9, AWKWARD);
    assert.deepEqual(await queues.counts(), [
      { queue: 'q', waiting: 0, claimed: 1, dead: 1 },
      { queue: 'r', waiting: 0, claimed: 0, dead: 1 },
    ]);
    assert.deepEqual(await queues.peek('r'), { due: undefined, claimed: false });
    assert.deepEqual(await queues.claim('q', 'h', 9, 99), []);
    assert.deepEqual(bodies(await queues.deadLetters(undefined, ALL)), ['a', 'born dead']);
    const { error, failures, due } = await queues.deadLetter(a);
    assert.deepEqual([error, failures, due], [AWKWARD, 5, 9]);
    assert.deepEqual(
      [await queues.deadLetter(b), await queues.revive(b), await queues.discard(b)],
      [undefined, false, false],
    );
    assert.equal(await queues.revive(a), true);
    const [revived] = await queues.claim('q', 'h', 9, 1);
    assert.deepEqual([revived.id, revived.failures, revived.due, revived.error], [a, 0, 0, undefined]);
    assert.equal(await queues.discard((await queues.deadLetters('r', ALL))[0].id), true);
    assert.deepEqual(await queues.deadLetters(undefined, ALL), []);
  });

  it('tells a lease that runs from one that has lapsed or is missing', async () => {
    assert.deepEqual([await leases.renew('alive', MINUTE), await leases.renew('alive', MINUTE)], [false, true]);
    await leases.renew('late', 1);
    await locks.acquire('k', 'locker');
    await groups.open('s', 'k', 'opener');
    await queues.add('q', [entry('a'), { ...entry('b', 0, 1), error: 'e' }]);
    await queues.claim('q', 'claimer', 1, 1);
    let holders;
    do holders = Object.fromEntries((await leases.holders()).map(({ holder, lapsed }) => [holder, lapsed]));
    while (holders.late === false);
    assert.deepEqual(holders, { alive: false, late: true, locker: true, opener: true, claimer: true });
  });

  it('revokes only a lease that has lapsed, and its holder hears of that', async () => {
    await Promise.all([leases.renew('alive', MINUTE), leases.renew('late', 1)]);
    while (!(await leases.revoke('late')));
    assert.deepEqual([await leases.revoke('alive'), await leases.revoke('unknown')], [false, true]);
    assert.deepEqual([await leases.renew('alive', MINUTE), await leases.renew('late', MINUTE)], [true, false]);
  });

  it('frees all that an evicted holder had, and takes no more changes from it', async () => {
    await leases.renew('h', MINUTE);
    await queues.add('q', [entry('a'), entry('b')]);
    const [{ id }] = await queues.claim('q', 'h', 1, 1);
    await queues.charge('q', 'h', id, 3);
    await write('old', {});
    await Promise.all([groups.open('s', 'old', 'h'), groups.open('s', 'new', 'h'), locks.acquire('k', 'h')]);
    await leases.evict('h');
    assert.deepEqual(await leases.holders(), []);
    const [again] = await queues.claim('q', 'next', 1, 1);
    assert.deepEqual([again.body, again.failures, again.interruptions], ['a', 3, 1]);
    assert.equal((await groups.open('s', 'old', 'next')).body, 'b');
    assert.equal(await groups.open('s', 'new', 'next'), undefined);
    assert.equal(await locks.acquire('k', 'next'), true);
    const stale = [queues.remove('q', 'h', [id]), groups.close('s', 'old', 'h', 'remove'), locks.release('k', 'h')];
    assert.deepEqual(await Promise.all(stale), [0, false, false]);
    assert.equal((await groups.find('s', 'old')).key, 'old');
  });

  it('opens a group for one holder at a time, and shows it only once it is written', async () => {
    const answers = await Promise.all(['a', 'b', 'c'].map((holder) => groups.open('s', 'k', holder)));
    assert.deepEqual(answers.toSorted(), ['busy', 'busy', undefined]);
    const holder = 'abc'[answers.indexOf(undefined)];
    assert.equal(await groups.open('s', 'k', holder), 'busy');
    assert.deepEqual([await groups.find('s', 'k'), await groups.list('s', '', 9)], [undefined, []]);
    assert.deepEqual(await groups.count('s'), { groups: 0, messages: 0 });
    assert.equal(await groups.close('s', 'k', holder), true);
    assert.equal(await groups.open('s', 'k', 'd'), undefined);
  });

  it('changes the members and the state of a group together', async () => {
    const member = (position, body = `m${position}`) => ({ position, body });
    await write('k', { size: 3 }, [member(2), member(9), member(10, AWKWARD)]);
    await write('k', { size: 3, deadline: 1_800_000_000_000, body: AWKWARD }, [member(11)], [9]);
    assert.deepEqual(await groups.members('s', 'k'), [member(2), member(10, AWKWARD), member(11)]);
    assert.deepEqual(await groups.find('s', 'k'), {
      key: 'k',
      ...state({ size: 3, deadline: 1_800_000_000_000, body: AWKWARD }),
    });
    await write('k', { size: 1 }, [member(2, 'anew')], 'all');
    assert.deepEqual(await groups.members('s', 'k'), [member(2, 'anew')]);
    assert.deepEqual(await groups.open('s', 'k', 'h'), { key: 'k', ...state({ size: 1 }) });
    await groups.close('s', 'k', 'h', 'remove');
    assert.deepEqual([await groups.find('s', 'k'), await groups.members('s', 'k')], [undefined, []]);
  });

  it('lists groups by key, and deadlines by time', async () => {
    await write('b', { size: 2, deadline: 30 });
    await write('a', { size: 1, deadline: 20 });
    await write('a', { size: 1, deadline: 40 });
    await write('B', { deadline: 10 });
    await write('c', { size: 1, deadline: 5, owner: 'another' });
    await write('d', { size: 1, deadline: 1 });
    await write('d', { size: 1 });
    const keys = async (after) => (await groups.list('s', after, 3)).map(({ key }) => key);
    assert.deepEqual([await keys(''), await keys('b')].map(String), ['B,a,b', 'c,d']);
    assert.deepEqual(await groups.deadlines('s', 'o', false, 9), [
      { key: 'b', deadline: 30 },
      { key: 'a', deadline: 40 },
    ]);
    assert.deepEqual(await groups.deadlines('s', 'o', true, 9), [{ key: 'B', deadline: 10 }]);
    assert.deepEqual(await groups.count('s'), { groups: 5, messages: 5 });
    assert.deepEqual(await groups.count('t'), { groups: 0, messages: 0 });
  });

  it('swaps a value only from the one that is expected', async () => {
    const firsts = await Promise.all(['a', 'b', 'c'].map((body) => values.swap('s', 'k', undefined, body)));
    assert.deepEqual(firsts.toSorted(), [false, false, true]);
    await values.put('s', 'k', 'one');
    assert.deepEqual(
      [await values.swap('s', 'k', 'ONE', 'x'), await values.swap('s', 'k', 'one ', 'x')],
      [false, false],
    );
    assert.deepEqual(
      [await values.swap('s', 'k', 'one', 'one'), await values.swap('s', 'k', 'one', AWKWARD)],
      [true, true],
    );
    assert.deepEqual(
      [await values.get('s', 'k'), await values.get('s', 'K'), await values.count('s')],
      [AWKWARD, undefined, 1],
    );
    assert.deepEqual([await values.swap('s', 'k', AWKWARD, undefined), await values.count('s')], [true, 0]);
  });

  it('gives a lock to one holder at a time', async () => {
    assert.deepEqual(
      [await locks.acquire('k', 'a'), await locks.acquire('k', 'a'), await locks.acquire('k', 'b')],
      [true, false, false],
    );
    assert.deepEqual(
      [await locks.release('k', 'b'), await locks.release('k', 'a'), await locks.acquire('k', 'b')],
      [false, true, true],
    );
  });

  it('shows nothing of one region in another', async () => {
    await queues.add('q', [entry('a'), { ...entry('b', 0, 1), error: 'e' }]);
    await Promise.all([values.put('s', 'k', 'v'), locks.acquire('k', 'h'), write('k', {})]);
    const [{ id }] = await queues.deadLetters('q', ALL);
    const other = await opened();
    assert.deepEqual(
      [await other.queues.counts(), await other.leases.holders(), await other.queues.discard(id)],
      [[], [], false],
    );
    assert.deepEqual([await other.values.get('s', 'k'), await other.groups.find('s', 'k')], [undefined, undefined]);
    assert.equal(await other.locks.acquire('k', 'h'), true);
  });
}
