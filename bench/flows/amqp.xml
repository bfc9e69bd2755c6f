<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-amqp="http://www.springframework.org/schema/integration/amqp" xmlns:rabbit="http://www.springframework.org/schema/rabbit"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/amqp https://www.springframework.org/schema/integration/amqp/spring-integration-amqp.xsd
    http://www.springframework.org/schema/rabbit https://www.springframework.org/schema/rabbit/spring-rabbit.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">
  <context:property-placeholder/>

  <!-- Spring keeps a channel for each unconfirmed message, so a small cache would have it open and close them all the time. -->
  <rabbit:connection-factory id="rabbitConnectionFactory" addresses="${broker}" username="${login}" password="${password}"
    confirm-type="CORRELATED" channel-cache-size="1000"/>
  <rabbit:template id="template" connection-factory="rabbitConnectionFactory"/>

  <int-amqp:inbound-channel-adapter id="source" channel="in" queue-names="${queues}.in" auto-startup="false"
    prefetch-count="250" concurrent-consumers="${consumers}" batch-size="${batch:1}" receive-timeout="50"/>
  <int:transformer input-channel="in" output-channel="out" expression="payload.toUpperCase()"/>
  <int-amqp:outbound-channel-adapter id="out" amqp-template="template" routing-key="${queues}.out"
    confirm-correlation-expression="payload" wait-for-confirm="${wait}"/>

  <!-- The driver fills the queue while the source is stopped. -->
  <int-amqp:inbound-gateway request-channel="commands" queue-names="${queues}.control"/>
  <int:transformer input-channel="commands" expression="(payload == 'start' ? @source.start() : @source.stop()) ?: 'done'"/>
</beans>
