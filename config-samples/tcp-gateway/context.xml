<?xml version="1.0" encoding="UTF-8"?>
<!--
  A parcel desk on a TCP port. It greets each caller, and answers each line with a line. A reload drops no connection.
-->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-ip="http://www.springframework.org/schema/integration/ip"
  xmlns:int-event="http://www.springframework.org/schema/integration/event"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/ip https://www.springframework.org/schema/integration/ip/spring-integration-ip.xsd
    http://www.springframework.org/schema/integration/event https://www.springframework.org/schema/integration/event/spring-integration-event.xsd">
  <description>
    si-run config-samples/tcp-gateway/context.xml --watch
    printf 'SCAN P17 Harbour depot\nWHERE P17\n' | nc 127.0.0.1 7070
  </description>

  <bean id="lines" class="org.springframework.integration.ip.tcp.serializer.ByteArrayLfSerializer">
    <property name="maxMessageSize" value="200"/>
  </bean>

  <int-ip:tcp-connection-factory id="counter" type="server" local-address="127.0.0.1" port="${desk.port:7070}"
    serializer="lines" deserializer="lines" so-timeout="300000"/>

  <int-ip:tcp-inbound-gateway connection-factory="counter" request-channel="commands" error-channel="refusals"/>

  <int:chain input-channel="commands">
    <int:object-to-string-transformer/>
    <int:service-activator ref="parcelDesk"/>
  </int:chain>

  <int:transformer input-channel="refusals" expression="'ERROR ' + payload.cause.message"/>

  <int-event:inbound-channel-adapter channel="arrivals"
    event-types="org.springframework.integration.ip.tcp.connection.TcpConnectionOpenEvent"/>

  <int:chain input-channel="arrivals">
    <int:header-enricher>
      <int:header name="ip_connectionId" expression="payload.connectionId"/>
    </int:header-enricher>
    <int:transformer expression="'READY'"/>
    <int-ip:tcp-outbound-channel-adapter connection-factory="counter"/>
  </int:chain>
</beans>
