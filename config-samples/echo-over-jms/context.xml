<?xml version="1.0" encoding="UTF-8"?>
<!-- Each word of a sentence makes its own trip through a JMS queue. The replies come in any order, and are put back in line. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-jms="http://www.springframework.org/schema/integration/jms" xmlns:context="http://www.springframework.org/schema/context">
  <description>
    si-run send config-samples/echo-over-jms/context.xml sentences --payload 'the harbour lights are on'

    The broker is in the process. For a real one, add -D broker=tcp://localhost:61616
  </description>

  <context:property-placeholder/>

  <bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory">
    <property name="brokerURL" value="${broker:vm://echo?broker.persistent=false}"/>
  </bean>

  <int:channel id="sentences"/>
  <int:splitter input-channel="sentences" output-channel="words" expression="payload.trim().split('\s+')"/>

  <!-- With async, the next word goes out before the last is answered. -->
  <int-jms:outbound-gateway request-channel="words" reply-channel="echoes" request-destination-name="echo.words"
      correlation-key="JMSCorrelationID" async="true" receive-timeout="20000">
    <int-jms:reply-listener/>
  </int-jms:outbound-gateway>

  <int:chain input-channel="echoes">
    <int:resequencer/>
    <int:aggregator expression="T(String).join(' ', ![payload])" expire-groups-upon-completion="true"/>
  </int:chain>

  <!-- The other side, which could as well be another process, or a Java service. -->
  <int-jms:inbound-gateway request-destination-name="echo.words" request-channel="shouts" concurrent-consumers="4"
      header-mapper="noProperties"/>
  <!-- It needs none of a request's properties: the sequence headers wait on the asking side. -->
  <bean id="noProperties" class="org.springframework.integration.jms.DefaultJmsHeaderMapper"/>
  <int:service-activator input-channel="shouts" ref="shout"/>
</beans>
