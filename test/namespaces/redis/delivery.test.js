import { randomUUID } from 'node:crypto';
import { deliverySuite } from '../../support/delivery-suite.js';
import { needsRedisProgram, ownRedis, redisClient, redisFactory } from '../../support/servers/redis.js';

const TEXT = '<bean id="text" class="org.springframework.data.redis.serializer.StringRedisSerializer"/>';
const SHORT_LEASE = `<context:property-placeholder properties-ref="tuning"/>
  <util:properties id="tuning"><prop key="si-run.redis.lease">600</prop></util:properties>`;

describe('the Redis sources, with a server that is killed and started again', () => {
  needsRedisProgram();
  let server, client, isAway;
  before(async () => {
    server = await ownRedis();
    client = redisClient(server.port);
  });
  after(() => (client?.disconnect(), server?.stop()));

  function peer(xml, put, more) {
    const comeBack = async () => {
      if (isAway) await server.start();
      isAway = false;
      await client.ping().catch(comeBack);
    };
    const leave = () => ((isAway = true), server.stop());
    return { xml: redisFactory(server.port) + TEXT + xml, put, leave, comeBack, close: comeBack, ...more };
  }

  deliverySuite('a list', {
    atLeastOnce: true,
    redeliversFailed: true,
    open(_, key = randomUUID()) {
      const xml = `<int-redis:queue-inbound-channel-adapter channel="in" queue="${key}" serializer="text"/>`;
      return peer(SHORT_LEASE + xml, (id) => client.lpush(key, id));
    },
  });

  deliverySuite('a list of requests', {
    atLeastOnce: true,
    redeliversFailed: true,
    open(_, key = randomUUID()) {
      const xml = `<int-redis:queue-inbound-gateway request-channel="in" queue="${key}" serializer="text" reply-timeout="0"/>`;
      return peer(SHORT_LEASE + xml, (id, uuid = randomUUID()) =>
        client.multi().lpush(key, uuid).lpush(uuid, id).exec(),
      );
    },
  });

  deliverySuite('a topic', {
    atLeastOnce: false,
    redeliversFailed: false,
    open: (_, key = randomUUID()) =>
      peer(`<int-redis:inbound-channel-adapter channel="in" topics="${key}"/>`, (id) => client.publish(key, id)),
  });

  deliverySuite('a publish-subscribe channel', {
    atLeastOnce: false,
    redeliversFailed: false,
    open(_, key = randomUUID()) {
      const xml = `<int-redis:publish-subscribe-channel id="shared" topic-name="${key}"/>
        <int:bridge input-channel="shared" output-channel="in"/>`;
      return peer(xml, (id) => client.publish(key, id));
    },
  });

  deliverySuite('a set, whose members are removed after their flow', {
    atLeastOnce: true,
    redeliversFailed: true,
    open(_, key = randomUUID()) {
      const xml = `
        <int-redis:store-inbound-channel-adapter channel="polled" key="${key}" collection-type="ZSET">
          <int:poller fixed-delay="1" max-messages-per-poll="-1"><int:transactional synchronization-factory="sync"/></int:poller>
        </int-redis:store-inbound-channel-adapter>
        <int:transformer input-channel="polled" output-channel="in" expression="payload.first()"/>
        <int:transaction-synchronization-factory id="sync">
          <int:after-commit expression="#store.remove(#store.first())"/>
        </int:transaction-synchronization-factory>
        <bean id="transactionManager" class="org.springframework.integration.transaction.PseudoTransactionManager"/>`;
      let place = 0;
      return peer(xml, (id) => client.zadd(key, place++, id));
    },
  });
});
