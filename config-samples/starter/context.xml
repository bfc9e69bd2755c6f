<?xml version="1.0" encoding="UTF-8"?>
<!--
  Greets whoever asks over HTTP.

    si-run config-samples/starter/context.xml
    curl localhost:8080/hello/Ada
    curl 'localhost:8080/hello/Ada?style=loud'
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:context="http://www.springframework.org/schema/context"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-http="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="
         http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <context:property-placeholder location="classpath:app.properties"/>

  <!-- The class is in Greeter.ts. -->
  <bean id="greeter" class="Greeter">
    <property name="greeting" value="${greeter.greeting}"/>
  </bean>

  <int-http:inbound-gateway path="/hello/{name}" supported-methods="GET" payload-expression="#pathVariables.name"
                            request-channel="names" error-channel="failures">
    <int-http:request-mapping produces="text/plain"/>
    <int-http:header name="style" expression="#requestParams.getFirst('style')"/>
  </int-http:inbound-gateway>

  <int:service-activator input-channel="names" ref="greeter" method="greet"/>

  <!-- A failure is logged, and the caller gets this flow's reply. -->
  <int:channel id="failures">
    <int:interceptors><int:wire-tap channel="log"/></int:interceptors>
  </int:channel>
  <int:logging-channel-adapter id="log" level="ERROR" expression="payload.message"/>

  <int:chain input-channel="failures">
    <int:transformer expression="'Sorry, try again later.'"/>
    <int:header-enricher><int:header name="http_statusCode" value="503"/></int:header-enricher>
  </int:chain>
</beans>
