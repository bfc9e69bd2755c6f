import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { DefaultLockRegistry } from '../../../../src/stores/lock-registry.ts';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { startReloadable } from '../../../support/reloading.js';
import { postgresDatabase } from '../../../support/servers/postgres.js';
import { eventually } from '../../../support/servers/process.js';
import { redisFactory, sharedRedis } from '../../../support/servers/redis.js';
import { relayTo } from '../../../support/servers/relay.js';

const SPRING = 'org.springframework.integration';
const IN_MEMORY = `<bean id="locks" class="${SPRING}.support.locks.DefaultLockRegistry"/>`;
const OUT = '<int:channel id="out"><int:queue/></int:channel>';

const election = (role = 'watch', more = '') => `
  <bean id="candidate" class="${SPRING}.leader.DefaultCandidate" c:_0="me" c:_1="${role}"/>
  <bean id="election" class="${SPRING}.support.leader.LockRegistryLeaderInitiator" c:_0-ref="locks" c:_1-ref="candidate"
      p:heartBeatMillis="20" ${more}/>`;
const poller = (id = 'rounds', role = 'watch') => `
  <int:inbound-channel-adapter id="${id}" channel="nullChannel" role="${role}" auto-startup="false" expression="1">
    <int:poller fixed-delay="1000"/>
  </int:inbound-channel-adapter>`;
const polls = (flow, id = 'rounds') => flow.bean(id).isRunning();

describe('leader election', () => {
  const REGISTRIES = {
    Redis() {
      const redis = sharedRedis();
      return {
        place: () => [redis.port, redis.host],
        name: redis.key,
        xml: (name, port, lease) => `${redisFactory(port)}
          <bean id="locks" class="${SPRING}.redis.util.RedisLockRegistry" c:_0-ref="redisConnectionFactory" c:_1="${name}" c:_2="${lease}"/>`,
      };
    },
    PostgreSQL() {
      const database = postgresDatabase();
      return {
        place: () => [database.settings.port, database.settings.host],
        name: randomUUID,
        xml: (name, port, lease) => `${database.bean('dataSource', port)}
          <bean id="repository" class="${SPRING}.jdbc.lock.DefaultLockRepository" c:_0-ref="dataSource" p:region="${name}" p:timeToLive="${lease}"/>
          <bean id="locks" class="${SPRING}.jdbc.lock.JdbcLockRegistry" c:_0-ref="repository"/>`,
      };
    },
  };

  for (const [server, use] of Object.entries(REGISTRIES)) {
    describe(`on ${server}`, () => {
      const registry = use();
      let name, relays, flows, lease;
      beforeEach(async () => {
        [name, flows, lease] = [registry.name(), [], 60_000];
        relays = await Promise.all([1, 2].map(() => relayTo(...registry.place())));
      });
      afterEach(async () => {
        await Promise.all(flows.map(({ versions }) => versions.stop(0)));
        await Promise.all(relays.map((relay) => relay.stop()));
      });
      const xml = (at, more = '') => registry.xml(name, relays[at].port, lease) + election() + poller() + more;

      /** The first leads. */
      async function pair(more) {
        for (const at of [0, 1]) {
          flows.push(await startReloadable(xml(at, more)));
          if (at === 0) await eventually(() => polls(flows[0]));
        }
        await flows[1].versions.idle();
        assert.deepEqual(
          flows.map((each) => polls(each)),
          [true, false],
        );
        return flows;
      }

      it('stops a leader that is cut off before another starts, and lets it lead again later', async () => {
        lease = 2000;
        const [first, second] = await pair();
        await relays[0].stop();
        await eventually(() => polls(second));
        assert.deepEqual([polls(first), first.bean('election').getContext().isLeader()], [false, false]);
        await relays[0].start();
        second.bean('candidate').yieldLeadership();
        await eventually(() => !polls(second));
        await second.bean('election').stop();
        await eventually(() => polls(first));
      });

      it('keeps the leader across reloads, and starts what they add to its role', async () => {
        const [first, second] = await pair();
        for (const more of [poller('added'), `${poller('added')}${OUT}`]) {
          await first.reload(xml(0, more));
          await second.reload(xml(1, more));
          assert.deepEqual(
            [polls(first), polls(first, 'added'), polls(second), polls(second, 'added')],
            [true, true, false, false],
          );
          await first.settled();
        }
        assert.deepEqual(
          [
            first.count('This process now leads the role "watch"'),
            first.count('This process no longer leads the role "watch"'),
          ],
          [1, 0],
        );
        await first.versions.stop();
        await eventually(() => polls(second, 'added'));
      });

      it('hands over at a shutdown only when the leader’s flows have ended', async () => {
        const [first, second] = await pair(`
          <int:service-activator input-channel="in" output-channel="next" ref="probe" method="hold"/>
          <int:outbound-channel-adapter channel="next" role="watch" auto-startup="false" ref="probe" method="note"/>`);
        // Both contexts reach the probe of the one that was started last.
        void first.send('in', 'slow');
        const stopping = first.versions.stop();
        await eventually(() => first.versions.current.runtime.activity.draining);
        await second.bean('election').stop();
        await second.bean('election').start();
        await second.versions.idle();
        assert.deepEqual([polls(first), polls(second)], [false, false]);
        await second.release('slow');
        assert.deepEqual([await stopping, second.notes], [{ abandoned: 0, failed: 0, orderly: true }, ['slow']]);
        await eventually(() => polls(second));
      });
    });
  }

  describe('on any registry', () => {
    const files = {
      'locks.js': 'export const executeLocked = (key, work) => globalThis.sharedLocks.executeLocked(key, work);',
    };
    beforeEach(() => (globalThis.sharedLocks = new DefaultLockRegistry()));
    after(() => delete globalThis.sharedLocks);
    const events = `${OUT}<int-event:inbound-channel-adapter channel="out" event-types="${SPRING}.leader.event.AbstractLeaderEvent"/>`;
    const nextEvent = async (flow) => {
      const { payload } = await flow.receive('out');
      return `${payload.constructor.name} ${payload.role}`;
    };

    it('passes the role from one context to the next, and tells of it by events', async () => {
      const first = await start(`${election()}${poller()}${events}<int:control-bus input-channel="in"/>`, { files });
      assert.equal(await nextEvent(first), 'OnGrantedEvent watch');
      const second = await start(election('watch', 'p:publishFailedEvents="true"') + poller() + events, { files });
      assert.equal(await nextEvent(second), 'OnFailedToAcquireMutexEvent watch');
      await first.send('in', '@election.yield()');
      assert.equal(await nextEvent(first), 'OnRevokedEvent watch');
      await eventually(() => polls(second));
      assert.deepEqual([polls(first), (await first.request('in', '@election.isLeader()')).payload], [false, false]);
    });

    it('calls a candidate of the user’s, stands again if it fails, and starts a bean that was put in the role', async () => {
      const own = `export const calls = []; export const getRole = () => 'watch';
        export const onGranted = async (context) => { if (calls.push(context.isLeader()) === 1) throw new Error('not yet'); };
        export const onRevoked = (context) => void calls.push(context.isLeader());`;
      const job = 'export class Job { autoStartup = false; runs = 0; start() { this.runs++; } stop() {} }';
      const flow = await start(
        `${IN_MEMORY}<bean id="job" class="Job"/>
        <bean class="${SPRING}.support.SmartLifecycleRoleController" c:_0="watch" c:_1-ref="job"/>
        <bean class="${SPRING}.support.leader.LockRegistryLeaderInitiator" c:_0-ref="locks" c:_1-ref="own" p:heartBeatMillis="5" p:busyWaitMillis="0"/>`,
        { files: { 'own.js': own, 'Job.js': job } },
      );
      await eventually(() => flow.bean('job').runs === 1);
      assert.deepEqual(
        [flow.bean('own').calls, flow.logged('error')],
        [[true, false, true], ['The candidate’s onGranted failed: not yet']],
      );
    });

    it('stops an endpoint when a reload takes away its election, or gives it a role that is not led', async () => {
      const flow = await startReloadable(IN_MEMORY + election() + poller() + poller('moved'));
      await eventually(() => polls(flow, 'moved'));
      await flow.reload(IN_MEMORY + election() + poller() + poller('moved', 'other'));
      assert.deepEqual([polls(flow), polls(flow, 'moved')], [true, false]);
      await flow.reload(IN_MEMORY + poller());
      assert.equal(polls(flow), false);
      assert.equal(await flow.bean('locks').executeLocked('watch', () => 'free'), 'free');
    });

    it('stands only in the first worker, and only once it is started', async () => {
      for (const [more, worker] of [
        ['', 2],
        ['p:autoStartup="false"', 1],
      ]) {
        const flow = await start(IN_MEMORY + election('watch', more) + poller(), { worker });
        await flow.idle();
        assert.equal(polls(flow), false);
      }
    });

    it('warns of an endpoint that would start without being elected', async () => {
      const eager = (id, role) => poller(id, role).replace('auto-startup="false"', '');
      const found = await diagnostics(
        IN_MEMORY + election() + poller() + eager('early', 'watch') + eager('free', 'other'),
      );
      assert.deepEqual(
        found.map(({ code }) => code),
        ['SI5592'],
      );
    });

    it('needs a candidate with a role', async () => {
      const xml = `${IN_MEMORY}<bean class="${SPRING}.support.leader.LockRegistryLeaderInitiator" c:_0-ref="locks" c:_1-ref="locks"/>`;
      assert.match((await mistake(xml)).message, /this candidate has no role/);
    });
  });
});
