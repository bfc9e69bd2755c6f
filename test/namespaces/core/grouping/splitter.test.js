import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { startWith } from './support.js';

const NARROW = `
  <int:splitter input-channel="in" ref="split" output-channel="narrow"/>
  <int:channel id="narrow"><int:queue capacity="2"/></int:channel>`;
const DIVIDING = `
  <int:splitter input-channel="in" ref="split" output-channel="divide"/>
  <int:transformer input-channel="divide" expression="6 / payload" output-channel="out"/>`;

function* countDown(from, progress) {
  try {
    for (let each = from; ; each--) {
      progress.read++;
      yield each;
    }
  } finally {
    progress.closed = true;
  }
}

const KINDS = {
  'a generator': countDown,
  'an async generator': async function* (from, progress) {
    yield* countDown(from, progress);
  },
};

describe('splitter', () => {
  for (const [kind, generate] of Object.entries(KINDS)) {
    it(`reads ${kind} only as fast as a queue takes its parts`, async () => {
      const progress = { read: 0 };
      const flow = await startWith(NARROW, { split: (from) => generate(from, progress) });
      const refused = assert.rejects(flow.send('in', 9), /had no room/);
      await flow.clock.advance(0);
      assert.equal(progress.read, 3);
      assert.equal((await flow.receive('narrow')).payload, 9);
      await flow.clock.advance(0);
      assert.equal(progress.read, 4);
      await flow.clock.until(refused);
    });

    it(`closes ${kind} when a part fails`, async () => {
      const progress = { read: 0 };
      const flow = await startWith(DIVIDING, { split: (from) => generate(from, progress) });
      await assert.rejects(flow.send('in', 2), ({ failedMessage }) => failedMessage.payload === 0);
      assert.deepEqual([flow.payloads('out'), progress], [[3, 6], { read: 3, closed: true }]);
    });
  }

  it('lets the event loop turn while a generator goes on and on', async () => {
    let heard = false;
    const split = function* () {
      setImmediate(() => (heard = true));
      for (let each = 0; !heard && each < 1e8; each++) yield each;
    };
    const flow = await startWith('<int:splitter input-channel="in" ref="split" output-channel="nullChannel"/>', {
      split,
    });
    await flow.send('in', 'go');
    assert.equal(heard, true);
  });

  it('splits a set with its size, and a stream with none', async () => {
    const flow = await startWith('<int:splitter input-channel="in" output-channel="out"/>');
    await flow.send('in', new Set(['a', 'b']));
    await flow.send('in', Readable.from(['c']));
    assert.deepEqual(
      flow
        .messages('out')
        .map(({ payload, headers }) => `${payload} ${headers.sequenceNumber}/${headers.sequenceSize}`),
      ['a 1/2', 'b 2/2', 'c 1/0'],
    );
  });

  it('discards a message whose async iterable is empty', async () => {
    const flow = await startWith('<int:splitter input-channel="in" ref="split" discard-channel="discards"/>', {
      split: async () => Readable.from([]),
    });
    await flow.send('in', 'nothing');
    assert.deepEqual(flow.payloads('discards'), ['nothing']);
  });
});
