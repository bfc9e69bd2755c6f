<?xml version="1.0" encoding="UTF-8"?>
<!-- What the real Spring Integration runs. jms.check.js is the other side. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:int="http://www.springframework.org/schema/integration" xmlns:jms="http://www.springframework.org/schema/integration/jms"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/jms https://www.springframework.org/schema/integration/jms/spring-integration-jms.xsd">
  <bean id="peer" class="Peer"/>
  <bean id="all" class="org.springframework.integration.jms.DefaultJmsHeaderMapper"><constructor-arg value="*"/></bean>

  <jms:message-driven-channel-adapter destination-name="describe" channel="describe" header-mapper="all"/>
  <jms:message-driven-channel-adapter destination-name="describe.usual" channel="describe"/>
  <jms:message-driven-channel-adapter destination-name="describe.topic" pub-sub-domain="true" channel="describe"/>
  <int:transformer input-channel="describe" ref="peer" method="describe" output-channel="results"/>
  <jms:outbound-channel-adapter id="results" destination-name="results"/>

  <jms:message-driven-channel-adapter id="make" destination-name="make"/>
  <int:transformer input-channel="make" ref="peer" method="make" output-channel="made"/>
  <jms:outbound-channel-adapter id="made" destination-name="made" explicit-qos-enabled="true"/>

  <jms:message-driven-channel-adapter destination-name="fail.once" channel="both"/>
  <int:publish-subscribe-channel id="both"/>
  <jms:outbound-channel-adapter channel="both" destination-name="results" order="1"/>
  <int:filter input-channel="both" output-channel="nullChannel" expression="headers.jms_redelivered or payload == 'end'"
    throw-exception-on-rejection="true" order="2"/>

  <int:transformer input-channel="serve" expression="'Spring answers ' + payload"/>
  <jms:message-driven-channel-adapter id="ask" destination-name="ask"/>
  <int:router input-channel="ask" expression="'by.' + payload"/>

  <jms:inbound-gateway request-destination-name="spring.temporary" request-channel="serve"/>
  <jms:outbound-gateway request-channel="by.temporary" request-destination-name="node.temporary" reply-channel="results"
    receive-timeout="30000"/>

  <jms:inbound-gateway request-destination-name="spring.messageId" request-channel="serve"/>
  <jms:outbound-gateway request-channel="by.messageId" request-destination-name="node.messageId" reply-channel="results"
    receive-timeout="30000" reply-destination-name="spring.messageId.replies"/>

  <jms:inbound-gateway request-destination-name="spring.correlationId" request-channel="serve" correlation-key="JMSCorrelationID"/>
  <jms:outbound-gateway request-channel="by.correlationId" request-destination-name="node.correlationId" reply-channel="results"
    receive-timeout="30000" reply-destination-name="spring.correlationId.replies" correlation-key="JMSCorrelationID"/>

  <jms:inbound-gateway request-destination-name="spring.listener" request-channel="serve"/>
  <jms:outbound-gateway request-channel="by.listener" request-destination-name="node.listener" reply-channel="results"
    receive-timeout="30000">
    <jms:reply-listener/>
  </jms:outbound-gateway>

  <jms:inbound-gateway request-destination-name="spring.property" request-channel="serve" correlation-key="ticket"/>
  <jms:outbound-gateway request-channel="by.property" request-destination-name="node.property" reply-channel="results"
    receive-timeout="30000" reply-destination-name="spring.property.replies" correlation-key="ticket">
    <jms:reply-listener/>
  </jms:outbound-gateway>
</beans>
