<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:http="http://www.springframework.org/schema/integration/http"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">
  <context:property-placeholder/>

  <http:outbound-gateway request-channel="untyped" url="${server}/a"/>
  <http:outbound-gateway request-channel="typed" url="${server}/a" expected-response-type="${type:java.lang.String}"/>
  <http:outbound-gateway request-channel="computed" url="${server}/a" expected-response-type-expression="headers[type]"/>
  <http:outbound-gateway request-channel="whole" url="${server}/a" expected-response-type="java.lang.String" extract-response-body="false"/>
  <http:outbound-gateway request-channel="listed" url="${server}/a" expected-response-type="java.lang.String" mapped-response-headers="${names:x-*}"/>
  <int:chain input-channel="session">
    <http:outbound-gateway url="${server}/login" transfer-cookies="true" expected-response-type="java.lang.String"/>
    <http:outbound-gateway url="${server}/data" expected-response-type="java.lang.String"/>
  </int:chain>
  <int:chain input-channel="twice">
    <http:outbound-gateway url="${server}/first" expected-response-type="java.lang.String"/>
    <int:transformer expression="payload + ' and more'"/>
    <http:outbound-gateway url="${server}/second" expected-response-type="java.lang.String"/>
  </int:chain>
  <int:chain input-channel="inspected">
    <http:outbound-gateway url="${server}/a" expected-response-type="java.lang.String" extract-response-body="false"/>
    <int:transformer expression="{payload.statusCode.value(), payload.statusCode.is2xxSuccessful(), payload.body, payload.headers.getFirst('X-Id'), payload.hasBody()}"/>
  </int:chain>
  <http:outbound-gateway request-channel="tolerant" url="${server}/a" expected-response-type="java.lang.String" error-handler="noErrors"/>
  <bean id="noErrors" class="fixtures.Lenient"/>
  <http:outbound-gateway request-channel="silenced" url="${server}/a" expected-response-type="java.lang.String" rest-template="silent"/>
  <bean id="silent" class="org.springframework.web.client.RestTemplate">
    <property name="errorHandler"><bean class="org.springframework.web.client.NoOpResponseErrorHandler"/></property>
  </bean>
  <http:outbound-gateway request-channel="templateMap" url="${server}/a" expected-response-type="java.util.Map" rest-template="silent"/>
  <http:outbound-gateway request-channel="converted" url="${server}/a" expected-response-type="java.lang.String" message-converters="latin"/>
  <bean id="latin" class="org.springframework.http.converter.StringHttpMessageConverter">
    <constructor-arg value="UTF-8"/>
  </bean>
  <http:outbound-gateway request-channel="impatient" url="${server}/a" request-factory="impatientFactory" http-method="GET"/>
  <bean id="impatientFactory" class="org.springframework.http.client.SimpleClientHttpRequestFactory">
    <property name="readTimeout" value="700"/>
  </bean>
</beans>
