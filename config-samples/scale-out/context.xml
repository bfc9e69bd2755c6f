<?xml version="1.0" encoding="UTF-8"?>
<!-- A courier quotes for routes. One process finds new routes, all of them price the legs, and any one may be killed. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-amqp="http://www.springframework.org/schema/integration/amqp"
    xmlns:int-jdbc="http://www.springframework.org/schema/integration/jdbc"
    xmlns:rabbit="http://www.springframework.org/schema/rabbit" xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With RabbitMQ and PostgreSQL on this machine:

    createdb courier; psql courier -f config-samples/scale-out/schema.sql
    si-run config-samples/scale-out/context.xml -D db.user=… -D db.password=… -D node=north      (and south, and west)
    psql courier -c "INSERT INTO route SELECT n, '[4, 12.5, 7]' FROM generate_series(1, 5000) n"
    psql courier -c "SELECT node, count(*) FROM quote GROUP BY node"
  </description>

  <context:property-placeholder/>

  <!-- A connection for each consumer, one for the poller, and one for the stores' own work. -->
  <bean id="dataSource" class="com.zaxxer.hikari.HikariDataSource" destroy-method="close">
    <property name="jdbcUrl" value="${db.url:jdbc:postgresql://localhost/courier}"/>
    <property name="username" value="${db.user:courier}"/>
    <property name="password" value="${db.password:}"/>
    <property name="maximumPoolSize" value="6"/>
  </bean>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager">
    <property name="dataSource" ref="dataSource"/>
  </bean>
  <int-jdbc:message-store id="store" data-source="dataSource"/>

  <rabbit:connection-factory id="rabbitConnectionFactory" addresses="${broker:localhost}" virtual-host="${broker.vhost:/}"
      username="${broker.user:guest}" password="${broker.password:guest}"/>
  <rabbit:admin connection-factory="rabbitConnectionFactory"/>
  <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory" mandatory="true"/>
  <rabbit:queue id="legQueue" name="${queue:courier.legs}"/>

  <bean id="locks" class="org.springframework.integration.jdbc.lock.JdbcLockRegistry">
    <constructor-arg>
      <bean class="org.springframework.integration.jdbc.lock.DefaultLockRepository">
        <constructor-arg ref="dataSource"/>
      </bean>
    </constructor-arg>
  </bean>
  <bean id="election" class="org.springframework.integration.support.leader.LockRegistryLeaderInitiator">
    <constructor-arg ref="locks"/>
    <constructor-arg>
      <bean class="org.springframework.integration.leader.DefaultCandidate">
        <constructor-arg value="${node:here}"/>
        <constructor-arg value="dispatcher"/>
      </bean>
    </constructor-arg>
  </bean>

  <!-- Only the leader polls. Routes are marked when the broker has all their legs; after a crash some are sent again. -->
  <int-jdbc:inbound-channel-adapter id="routes" role="dispatcher" auto-startup="false" data-source="dataSource" max-rows="10"
      query="SELECT id, legs FROM route WHERE NOT sent ORDER BY id" update="UPDATE route SET sent = TRUE WHERE id IN (:id)">
    <int:poller fixed-delay="${poll:500}" max-messages-per-poll="-1">
      <int:transactional/>
    </int:poller>
  </int-jdbc:inbound-channel-adapter>

  <int:chain input-channel="routes">
    <int:splitter apply-sequence="false"/>
    <int:header-enricher><int:header name="route" expression="payload.id"/></int:header-enricher>
    <int:transformer expression="payload.legs"/>
    <int:json-to-object-transformer/>
    <int:splitter/>
    <int:object-to-string-transformer/>
    <int-amqp:outbound-channel-adapter routing-key="#{legQueue.name}" wait-for-confirm="true"/>
  </int:chain>

  <!-- Every process takes legs. A leg's group and the quote change in one transaction, and then the leg is acknowledged. -->
  <int-amqp:inbound-channel-adapter channel="legs" queue-names="#{legQueue.name}" concurrent-consumers="4" prefetch-count="5"
      transaction-manager="transactionManager" mapped-request-headers="STANDARD_REQUEST_HEADERS, route, sequenceNumber, sequenceSize"/>

  <int:chain input-channel="legs">
    <int:transformer ref="tariff" method="price"/>
    <!-- A finished route is remembered for a day, so that a leg which comes again is dropped. -->
    <int:aggregator id="wholeRoutes" message-store="store" correlation-strategy-expression="headers.route" ref="tariff" method="total"
        empty-group-min-timeout="86400000" discard-channel="nullChannel"/>
    <int:header-enricher><int:header name="node" value="${node:here}"/></int:header-enricher>
    <int-jdbc:outbound-channel-adapter data-source="dataSource"
        query="INSERT INTO quote (route, cents, node) VALUES (:headers[route], :payload, :headers[node])"/>
  </int:chain>
</beans>
