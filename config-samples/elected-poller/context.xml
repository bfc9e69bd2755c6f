<?xml version="1.0" encoding="UTF-8"?>
<!-- Several processes run this file, and only their leader polls. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-stream="http://www.springframework.org/schema/integration/stream"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With Redis on this machine, run these in two terminals. One prints; stop or kill it, and the other takes over.

    si-run config-samples/elected-poller/context.xml -D node=north
    si-run config-samples/elected-poller/context.xml -D node=south
  </description>

  <context:property-placeholder/>

  <bean id="redisConnectionFactory" class="org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory">
    <property name="hostName" value="${redis.host:127.0.0.1}"/>
    <property name="port" value="${redis.port:6379}"/>
  </bean>

  <!-- A leader that is silent for this long is replaced. -->
  <bean id="locks" class="org.springframework.integration.redis.util.RedisLockRegistry">
    <constructor-arg ref="redisConnectionFactory"/>
    <constructor-arg value="${registry:night-watch}"/>
    <constructor-arg value="${lease:10000}"/>
  </bean>

  <bean id="election" class="org.springframework.integration.support.leader.LockRegistryLeaderInitiator">
    <constructor-arg ref="locks"/>
    <constructor-arg>
      <bean class="org.springframework.integration.leader.DefaultCandidate">
        <constructor-arg value="${node:here}"/>
        <constructor-arg value="watch"/>
      </bean>
    </constructor-arg>
  </bean>

  <int:inbound-channel-adapter id="rounds" role="watch" auto-startup="false" expression="'${node:here} is on watch'">
    <int:poller fixed-delay="${every:1000}"/>
  </int:inbound-channel-adapter>

  <int-stream:stdout-channel-adapter channel="rounds" append-newline="true"/>
</beans>
