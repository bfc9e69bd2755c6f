<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:util="http://www.springframework.org/schema/util"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:ws="http://www.springframework.org/schema/integration/ws"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/ws https://www.springframework.org/schema/integration/ws/spring-integration-ws.xsd">
  <context:property-placeholder/>

  <ws:outbound-gateway request-channel="plain" uri="${server}/ws"/>
  <ws:outbound-gateway request-channel="required" uri="${server}/ws" requires-reply="true"/>
  <ws:outbound-gateway request-channel="twelve" uri="${server}/ws" message-factory="soap12"/>
  <bean id="soap12" class="org.springframework.ws.soap.saaj.SaajSoapMessageFactory">
    <property name="soapVersion"><util:constant static-field="org.springframework.ws.soap.SoapVersion.SOAP_12"/></property>
  </bean>
  <ws:outbound-gateway request-channel="mapped" uri="${server}/ws" mapped-request-headers="ws_soapAction, tenant, token" mapped-reply-headers="*"/>
  <ws:outbound-gateway request-channel="validated" uri="${server}/ws" interceptor="validator"/>
  <bean id="validator" class="org.springframework.ws.client.support.interceptor.PayloadValidatingInterceptor">
    <property name="schema" value="classpath:soap/ask.xsd"/>
    <property name="validateResponse" value="true"/>
  </bean>
  <ws:outbound-gateway request-channel="listed" uri="${server}/ws" mapped-request-headers="tenant"/>
  <ws:outbound-gateway request-channel="callback" uri="${server}/ws" request-callback="action"/>
  <bean id="action" class="org.springframework.ws.soap.client.core.SoapActionCallback"><constructor-arg value="urn:fixed"/></bean>
  <ws:outbound-gateway request-channel="simpleFaults" uri="${server}/ws" fault-message-resolver="simple"/>
  <bean id="simple" class="org.springframework.ws.client.core.SimpleFaultMessageResolver"/>
  <ws:outbound-gateway request-channel="variables" uri="${server}/{v}?q={v}">
    <ws:uri-variable name="v" expression="headers.v"/>
  </ws:outbound-gateway>
  <ws:outbound-gateway request-channel="templated" web-service-template="template"/>
  <bean id="template" class="org.springframework.ws.client.core.WebServiceTemplate">
    <property name="defaultUri" value="${server}/default"/>
  </bean>
  <int:chain input-channel="enriched">
    <ws:header-enricher><ws:soap-action value="urn:ask"/></ws:header-enricher>
    <ws:outbound-gateway uri="${server}/ws"/>
  </int:chain>
  <int:chain input-channel="overwritten">
    <ws:header-enricher default-overwrite="true"><ws:soap-action expression="'urn:' + headers.verb"/></ws:header-enricher>
    <ws:outbound-gateway uri="${server}/ws"/>
  </int:chain>
</beans>
