<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:http="http://www.springframework.org/schema/integration/http"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
    http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">
  <context:property-placeholder/>

  <http:outbound-gateway request-channel="template" url="${server}${template:/p/{v}?q={v}}" http-method="GET" encoding-mode="${mode:URI_COMPONENT}">
    <http:uri-variable name="v" expression="payload"/>
  </http:outbound-gateway>
  <http:outbound-gateway request-channel="usual" url="${server}/p/{v}?q={v}" http-method="GET">
    <http:uri-variable name="v" expression="payload"/>
  </http:outbound-gateway>
  <http:outbound-gateway request-channel="absent" url="${server}/p/{v}?q={v}" http-method="GET">
    <http:uri-variable name="v" expression="headers['none']"/>
  </http:outbound-gateway>
  <http:outbound-gateway request-channel="mapped" url="${server}/{a}/{b}" http-method="GET" uri-variables-expression="headers.variables"/>
  <http:outbound-gateway request-channel="computed" url-expression="'${server}' + payload" http-method="GET">
    <http:uri-variable name="v" expression="'x y'"/>
  </http:outbound-gateway>
  <http:outbound-gateway request-channel="uri" url-expression="new java.net.URI('${server}' + payload)" http-method="GET"/>
  <http:outbound-gateway request-channel="notText" url-expression="payload" http-method="GET"/>
  <http:outbound-gateway request-channel="method" url="${server}/a" http-method-expression="headers['method']"/>
  <http:outbound-gateway request-channel="methodConstant" url="${server}/a" http-method-expression="T(org.springframework.http.HttpMethod).PUT"/>
</beans>
