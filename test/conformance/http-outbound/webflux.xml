<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:webflux="http://www.springframework.org/schema/integration/webflux"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/integration/webflux https://www.springframework.org/schema/integration/webflux/spring-integration-webflux.xsd">
  <context:property-placeholder/>

  <webflux:outbound-gateway request-channel="untyped" url="${server}/a"/>
  <webflux:outbound-gateway request-channel="typed" url="${server}/a" expected-response-type="${type:java.lang.String}"/>
  <webflux:outbound-gateway request-channel="flux" url="${server}/a" http-method="GET" expected-response-type="${type:java.lang.String}" reply-payload-to-flux="true"/>
  <webflux:outbound-gateway request-channel="publisher" url="${server}/a" publisher-element-type="${type:java.lang.String}"/>
  <webflux:outbound-gateway request-channel="variables" url="${server}/{v}?q={v}" http-method="GET">
    <webflux:uri-variable name="v" expression="payload"/>
  </webflux:outbound-gateway>
</beans>
