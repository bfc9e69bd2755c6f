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

  <http:outbound-gateway request-channel="post" url="${server}/a"/>
  <http:outbound-gateway request-channel="latin" url="${server}/a" charset="ISO-8859-1"/>
  <http:outbound-gateway request-channel="get" url="${server}/a" http-method="GET"/>
  <http:outbound-gateway request-channel="listed" url="${server}/a" mapped-request-headers="${names:tenant, x-*}"/>
  <http:outbound-gateway request-channel="custom" url="${server}/a" header-mapper="prefixing"/>
  <bean id="prefixing" class="org.springframework.integration.http.support.DefaultHttpHeaderMapper">
    <property name="outboundHeaderNames" value="tenant"/>
    <property name="inboundHeaderNames" value="X-Rate"/>
    <property name="userDefinedHeaderPrefix" value="X-"/>
  </bean>
  <int:chain input-channel="entity">
    <int:transformer expression="new org.springframework.http.HttpEntity(payload)"/>
    <http:outbound-gateway url="${server}/a"/>
  </int:chain>
  <int:channel id="adapter"/>
  <http:outbound-channel-adapter channel="adapter" url="${server}/a" http-method="PUT"/>
  <int:channel id="listedAdapter"/>
  <http:outbound-channel-adapter channel="listedAdapter" url="${server}/a" mapped-request-headers="tenant"/>
  <http:outbound-gateway request-channel="simple" url="${server}/a" request-factory="simpleFactory" http-method="GET" expected-response-type="java.lang.String"/>
  <bean id="simpleFactory" class="org.springframework.http.client.SimpleClientHttpRequestFactory"/>
  <http:outbound-gateway request-channel="authenticated" url="${server}/a" rest-template="template"/>
  <bean id="template" class="org.springframework.web.client.RestTemplate">
    <constructor-arg><bean class="org.springframework.http.client.JdkClientHttpRequestFactory"/></constructor-arg>
    <property name="interceptors">
      <list>
        <bean class="org.springframework.http.client.support.BasicAuthenticationInterceptor">
          <constructor-arg value="ada"/>
          <constructor-arg value="open sésame"/>
        </bean>
      </list>
    </property>
  </bean>
  <http:outbound-gateway request-channel="templateVariables" url="${server}/{v}?q={v}" rest-template="template" http-method="GET">
    <http:uri-variable name="v" expression="payload"/>
  </http:outbound-gateway>
  <http:outbound-gateway request-channel="based" url="/b/{v}" rest-client="client">
    <http:uri-variable name="v" expression="payload"/>
  </http:outbound-gateway>
  <bean id="client" class="org.springframework.web.client.RestClient" factory-method="create">
    <constructor-arg value="${server}/base" type="java.lang.String"/>
  </bean>
</beans>
