<?xml version="1.0" encoding="UTF-8"?>
<!-- Where the WebFlux endpoints differ from the servlet ones, and their streams. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:util="http://www.springframework.org/schema/util"
       xmlns:web="http://www.springframework.org/schema/integration/webflux"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/webflux https://www.springframework.org/schema/integration/webflux/spring-integration-webflux.xsd">

  <int:bridge input-channel="in"/>
  <int:bridge input-channel="inOnly" output-channel="nullChannel"/>

  <web:inbound-gateway path="/echo" request-channel="in"/>
  <web:inbound-gateway path="/text" request-channel="in" payload-expression="'héllo'"/>
  <web:inbound-gateway path="/bytes" request-channel="in" payload-expression="'abc'.getBytes()"/>
  <web:inbound-gateway path="/map" request-channel="in" payload-expression="{a: 1}"/>
  <web:inbound-gateway path="/echo-map" request-channel="in" request-payload-type="java.util.Map"/>
  <web:inbound-gateway path="/produces" request-channel="in" payload-expression="'a,b'">
    <web:request-mapping produces="text/csv"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/items/{id}" request-channel="in" payload-expression="#pathVariables.id">
    <web:header name="http_statusCode" expression="201"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/status" request-channel="in" payload-expression="T(org.springframework.http.HttpStatus).ACCEPTED"/>
  <web:inbound-gateway path="/entity" request-channel="in" payload-expression="T(org.springframework.http.ResponseEntity).status(202).body('x')">
    <web:header name="http_statusCode" expression="404"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/tagged" request-channel="in" payload-expression="T(org.springframework.http.ResponseEntity).status(200).header('ETag', '&quot;v1&quot;').body('x')"/>
  <web:inbound-gateway path="/words" request-channel="in" payload-expression="T(reactor.core.publisher.Flux).just('a', 'b')"/>
  <web:inbound-gateway path="/records" request-channel="in" payload-expression="T(reactor.core.publisher.Flux).just({n: 1}, {n: 2})"/>
  <web:inbound-gateway path="/events" request-channel="in" payload-expression="T(reactor.core.publisher.Flux).fromIterable({'a', 'b'})">
    <web:request-mapping produces="text/event-stream"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/nothing" request-channel="in" payload-expression="T(reactor.core.publisher.Flux).empty()"/>
  <web:inbound-gateway path="/stream-in" request-channel="in" request-payload-type="reactor.core.publisher.Flux"/>
  <int:service-activator input-channel="inFailing" expression="1 / 0"/>
  <int:transformer input-channel="inRecover" expression="'sorry'"/>
  <web:inbound-gateway path="/fails" request-channel="inFailing"/>
  <web:inbound-gateway path="/fails/handled" request-channel="inFailing" error-channel="inRecover"/>
  <web:inbound-gateway path="/stopped" request-channel="in" auto-startup="false"/>
  <web:inbound-channel-adapter path="/adapter" channel="inOnly" status-code-expression="202"/>
  <web:inbound-gateway path="/open" request-channel="in" payload-expression="'x'">
    <web:cross-origin/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/ranked" request-channel="in" payload-expression="'x'" mapped-request-headers="none"/>
  <web:inbound-gateway path="/lines" request-channel="in" payload-expression="T(reactor.core.publisher.Flux).just('a' + T(java.lang.Character).toString(10) + 'b')"/>
</beans>
