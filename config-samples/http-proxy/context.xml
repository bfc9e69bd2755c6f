<?xml version="1.0" encoding="UTF-8"?>
<!--
  A proxy in front of an unreliable service. A failed call is tried three times; after two such failures in a row the
  service is left alone for a while, and callers get 503 at once.

    si-run config-samples/http-proxy/context.xml -D upstream=http://localhost:9090

    curl -i localhost:8080/parts/flange
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-http="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <int-http:inbound-gateway path="/parts/{name}" supported-methods="GET" payload-expression="#pathVariables.name"
                            request-channel="lookups" error-channel="failures"/>

  <int-http:outbound-gateway request-channel="lookups" url="${upstream:http://localhost:9090}/stock/{name}"
                             http-method="GET" expected-response-type="byte[]"
                             request-factory="connections" error-handler="clientErrors">
    <int-http:uri-variable name="name" expression="payload"/>
    <int-http:request-handler-advice-chain>
      <!-- The first is the outermost, so the breaker counts a request once, however often it was tried. -->
      <bean class="org.springframework.integration.handler.advice.RequestHandlerCircuitBreakerAdvice">
        <property name="threshold" value="2"/>
        <property name="halfOpenAfter" value="${rest:10000}"/>
      </bean>
      <int:retry-advice max-retries="2">
        <int:exponential-back-off initial="50" multiplier="2"/>
      </int:retry-advice>
    </int-http:request-handler-advice-chain>
  </int-http:outbound-gateway>

  <bean id="connections" class="org.springframework.http.client.SimpleClientHttpRequestFactory">
    <property name="connectTimeout" value="2000"/>
    <property name="readTimeout" value="5000"/>
  </bean>

  <int:service-activator input-channel="failures" ref="apologize"/>
</beans>
