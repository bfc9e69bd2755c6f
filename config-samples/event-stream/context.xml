<?xml version="1.0" encoding="UTF-8"?>
<!--
  A WebFlux gateway sends what an async generator yields, as server-sent events.

    si-run config-samples/event-stream/context.xml

    curl -N localhost:8080/countdown/5
    curl -N localhost:8080/countdown/5 -H 'Last-Event-ID: 3'
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-webflux="http://www.springframework.org/schema/integration/webflux"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/webflux https://www.springframework.org/schema/integration/webflux/spring-integration-webflux.xsd">

  <int-webflux:inbound-gateway path="/countdown/{from:[0-9]+}" supported-methods="GET" request-channel="countdowns"
                               payload-expression="#pathVariables.from">
    <int-webflux:request-mapping produces="text/event-stream"/>
    <int-webflux:header name="lastSeen" expression="#requestHeaders.getFirst('Last-Event-ID')"/>
  </int-webflux:inbound-gateway>

  <int:service-activator input-channel="countdowns">
    <bean class="Countdown">
      <property name="interval" value="${interval:1000}"/>
    </bean>
  </int:service-activator>
</beans>
