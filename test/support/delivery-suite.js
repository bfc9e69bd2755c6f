// The one suite that every source passes, polled or push: failure downstream, restart, reload, kill -9, and a peer that
// goes and comes back, at rest and under load. Call it inside a `describe`, after `needs` and the hooks that start a server:
//
//   deliverySuite('a queue', {
//     atLeastOnce: true,
//     redeliversFailed: true,
//     async open({ folder }) {
//       const [queue, relay] = [await newQueue(), await relayTo(port)];
//       return {
//         xml: `<int-amqp:inbound-channel-adapter channel="in" queue-names="${queue}" …/>`,
//         put: (id) => publish(queue, id),
//         leave: () => relay.stop(),
//         comeBack: () => relay.start(),
//         close: () => Promise.all([relay.stop(), drop(queue)]),
//       };
//     },
//   });
//
// What the source promises. Each is checked both ways where both can be observed.
//   atLeastOnce        An item whose flow has not ended outlives a kill and an outage.
//   redeliversFailed   An item whose flow failed, with no error flow, comes again. Otherwise it must not.
//   keepsBacklog       Items put while nothing runs arrive after the next start. By default, as `atLeastOnce`.
//   remembers          A clean restart repeats nothing. By default true.
//   reportsOutage      A warning or error is logged while the peer is away. By default true.
//   load               How many items the tests under load put at a time. By default 30.
//
// `open` makes a fresh peer (a queue, table, mailbox or directory) for each test. `folder` is empty, and lasts across the
// test's restarts, as the data directory does. It gives:
//   xml                Elements, with the usual prefixes, that send one message for each item to the channel "in", which
//                      the suite declares. Give a poller a short delay, and a splitter to a source that sends lists.
//   id                 An expression for the item's id, as text or bytes. By default `payload`.
//   files              Modules and resources that the XML needs, if any.
//   put(id)            Puts an item at the peer. Ids are lower-case letters and digits. Never called while the peer is away.
//   leave, comeBack    Take the peer away and bring it back, with the items that it had.
//   close              Cleans up, if need be; the peer may be away.
//
// All but the process that is killed runs in the test's own process. That one runs from dist, so build first.
import assert from 'node:assert/strict';
import path from 'node:path';
import { launch } from './cli.js';
import { beans, folderWith } from './files.js';
import { startReloadable } from './reloading.js';
import { eventually } from './servers/process.js';

/** In a process of its own it prints each id, and never finishes with "doomed". */
const SINK = `
  export function take(payload) {
    const id = String(payload).trim();
    if (globalThis.deliverySink) return globalThis.deliverySink(id);
    process.stdout.write('<' + id + '>');
    if (id === 'doomed') return new Promise(() => undefined);
  }`;

const PING_MILLISECONDS = 250;

const numbered = (prefix, length) => Array.from({ length }, (_, index) => `${prefix}${1000 + index}`);

export function deliverySuite(name, adapter) {
  const { atLeastOnce, redeliversFailed, keepsBacklog = atLeastOnce, remembers = true } = adapter;
  const { reportsOutage = true, load = 30 } = adapter;

  describe(`delivery from ${name}`, () => {
    let peer, home, flow, pings;
    /** The ids whose flows have begun, and those whose flows have ended well. */
    let begun, done;
    /** What happens, once, in the flow of an id. */
    let steps;
    let releases;

    const xml = (version = 1) => `
      ${peer.xml}
      <int:channel id="in"/>
      <int:chain input-channel="in">
        <int:header-enricher><int:header name="suiteVersion" value="${version}"/></int:header-enricher>
        <int:transformer expression="${peer.id ?? 'payload'}"/>
        <int:outbound-channel-adapter ref="./delivery-sink.js" method="take"/>
      </int:chain>`;
    const files = () => ({ ...peer.files, 'delivery-sink.js': SINK });
    const times = (id) => begun.filter((each) => each === id).length;
    const missing = (ids) => ids.filter((id) => !done.includes(id));
    const complaints = () => flow.logs.filter(({ level }) => level === 'warn' || level === 'error');

    async function waitFor(ask, what) {
      await eventually(ask, '', 40_000).catch(() => {
        const said = [...new Set(complaints().map(({ text }) => text))].join('\n');
        assert.fail(`Gave up waiting for ${what()}. The log has:\n${said}`);
      });
    }

    const arrival = (ids) =>
      waitFor(
        () => missing(ids).length === 0,
        () => missing(ids).join(', '),
      );

    async function put(ids) {
      for (const id of ids) await peer.put(id);
    }

    /** Puts items until one arrives, since a source may miss what is put before it has subscribed. */
    async function flowing(hasArrived = (id) => done.includes(id)) {
      const sent = [];
      let last = 0;
      const ask = async () => {
        if (sent.some(hasArrived)) return true;
        if (Date.now() - last < PING_MILLISECONDS * sent.length) return false;
        sent.push(`ping${++pings}`);
        await peer.put(sent.at(-1));
        last = Date.now();
      };
      await waitFor(ask, () => 'any item');
    }

    /** Makes the flow of an id wait. Gives the function that lets it go on. */
    function hold(id) {
      let release;
      const gate = new Promise((resolve) => (release = resolve));
      steps.set(id, () => gate);
      releases.push(release);
      return release;
    }

    const begins = (id) =>
      waitFor(
        () => begun.includes(id),
        () => `the flow of ${id}`,
      );

    async function start() {
      flow = await startReloadable(xml(), { files: files(), dataDir: path.join(home, '.si-run') });
      await flowing();
    }

    async function outage(meanwhile) {
      const before = complaints().length;
      await peer.leave();
      meanwhile?.();
      const reported = () => !reportsOutage || complaints().length > before;
      await waitFor(reported, () => 'the outage to be logged');
      await peer.comeBack();
      await flowing();
    }

    beforeEach(async () => {
      [begun, done, steps, releases, pings, flow] = [[], [], new Map(), [], 0, { logs: [] }];
      globalThis.deliverySink = async (id) => {
        const step = steps.get(id);
        steps.delete(id);
        begun.push(id);
        await step?.();
        done.push(id);
      };
      home = folderWith();
      peer = await adapter.open({ folder: folderWith() });
    });

    afterEach(async () => {
      for (const release of releases) release();
      await flow.versions?.stop(5000);
      delete globalThis.deliverySink;
      await peer?.close?.();
      peer = undefined;
    });

    it(`goes on after a failure downstream, and ${redeliversFailed ? 'sends' : 'does not send'} that item again`, async () => {
      await start();
      steps.set('bad', () => Promise.reject(new Error('the flow failed on purpose')));
      await put(['bad', 'good']);
      await begins('bad');
      await arrival(redeliversFailed ? ['bad', 'good'] : ['good']);
      await flowing();
      assert.equal(times('bad'), redeliversFailed ? 2 : 1);
      assert.notDeepEqual(complaints(), [], 'the failure is not in the log');
    });

    it('finishes the item in flight at a stop, and goes on from there after a restart', async () => {
      await start();
      await put(['first']);
      await arrival(['first']);
      const release = hold('slow');
      await put(['slow']);
      await begins('slow');
      const stopping = flow.versions.stop(20_000);
      setImmediate(release);
      await stopping;
      assert.deepEqual(missing(['slow']), []);
      if (keepsBacklog) await put(['meanwhile']);
      await start();
      if (keepsBacklog) await arrival(['meanwhile']);
      if (remembers) assert.deepEqual(['first', 'slow'].map(times), [1, 1]);
    });

    it('neither loses nor repeats an item across reloads', async () => {
      await start();
      const [before, during] = [numbered('before', load), numbered('during', load)];
      const release = hold(before[2]);
      await put(before);
      await begins(before[2]);
      await flow.reload(xml(2));
      release();
      await Promise.all([put(during), flow.reload(xml(3))]);
      await arrival([...before, ...during]);
      await flow.settled();
      await flowing();
      assert.equal(flow.count('Reloaded'), 2);
      assert.deepEqual(
        [...before, ...during].filter((id) => times(id) !== 1),
        [],
      );
    });

    it(atLeastOnce ? 'sends again the item that was in flight at a kill' : 'starts again after a kill', async () => {
      folderWith({ ...files(), 'context.xml': beans(xml()) }, home);
      const running = launch([path.join(home, 'context.xml'), '--port', '0']);
      await running.started();
      await flowing((id) => running.output.stdout.includes(`<${id}>`));
      await put(['doomed']);
      await running.waitFor(/<doomed>/, 'stdout');
      assert.equal((await running.stop('SIGKILL')).signal, 'SIGKILL');
      if (keepsBacklog) await put(['meanwhile']);
      await start();
      await arrival([...(atLeastOnce ? ['doomed'] : []), ...(keepsBacklog ? ['meanwhile'] : [])]);
    });

    it('goes on when its peer has gone and come back', async () => {
      await start();
      await outage();
      await put(['later']);
      await arrival(['later']);
      assert.equal(times('later'), 1);
    });

    it(`${atLeastOnce ? 'loses nothing' : 'goes on'} when its peer goes under load`, async () => {
      await start();
      const [before, later] = [numbered('before', load), numbered('later', load)];
      const release = hold(before[2]);
      await put(before);
      await begins(before[2]);
      await outage(release);
      await put(later);
      await arrival(atLeastOnce ? [...before, ...later] : later);
    });
  });
}
