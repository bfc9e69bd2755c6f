<?xml version="1.0" encoding="UTF-8"?>
<!-- The response that a reply, a timeout or a failure becomes. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:util="http://www.springframework.org/schema/util"
       xmlns:web="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <int:bridge input-channel="in"/>
  <int:bridge input-channel="inOnly" output-channel="nullChannel"/>

  <web:inbound-gateway path="/echo" request-channel="in"/>
  <web:inbound-gateway path="/text" request-channel="in" payload-expression="'héllo'"/>
  <web:inbound-gateway path="/wide" request-channel="in" payload-expression="'5 €'"/>
  <web:inbound-gateway path="/bytes" request-channel="in" payload-expression="'abc'.getBytes()"/>
  <web:inbound-gateway path="/map" request-channel="in" payload-expression="{name: 'é', tags: {1, 2}}"/>
  <web:inbound-gateway path="/number" request-channel="in" payload-expression="42"/>
  <web:inbound-gateway path="/echo-map" request-channel="in" request-payload-type="java.util.Map"/>
  <web:inbound-gateway path="/typed" request-channel="in" payload-expression="'héllo'">
    <web:header name="contentType" expression="#requestParams.getFirst('type')"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/typed-map" request-channel="in" payload-expression="{a: 1}">
    <web:header name="contentType" expression="'application/vnd.shop+json'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/wire-name" request-channel="in" payload-expression="'a,b'">
    <web:header name="Content-Type" expression="'text/csv'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/status/number" request-channel="in" payload-expression="'made'">
    <web:header name="http_statusCode" expression="201"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/status/text" request-channel="in" payload-expression="'said'">
    <web:header name="http_statusCode" expression="#requestParams.getFirst('code')"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/status/enum" request-channel="in" payload-expression="'gone'">
    <web:header name="http_statusCode" expression="T(org.springframework.http.HttpStatus).NOT_FOUND"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/status/payload" request-channel="in" payload-expression="T(org.springframework.http.HttpStatus).ACCEPTED"/>
  <web:inbound-gateway path="/entity" request-channel="in" payload-expression="T(org.springframework.http.ResponseEntity).status(201).header('X-Made', 'a', 'b').body('made')"/>
  <web:inbound-gateway path="/entity/empty" request-channel="in" payload-expression="T(org.springframework.http.ResponseEntity).noContent().build()"/>
  <web:inbound-gateway path="/entity/both" request-channel="in" payload-expression="T(org.springframework.http.ResponseEntity).status(202).header('ETag', 'its').body({a: 1})">
    <web:header name="http_statusCode" expression="404"/>
    <web:header name="ETag" expression="'mine'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/headers" request-channel="in" payload-expression="'x'">
    <web:header name="Location" expression="'/there'"/>
    <web:header name="Cache-Control" expression="'no-store'"/>
    <web:header name="X-Mine" expression="'1'"/>
    <web:header name="Set-Cookie" expression="{'a=1', 'b=2'}"/>
    <web:header name="Retry-After" expression="120"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/dates" request-channel="in" payload-expression="'x'">
    <web:header name="Last-Modified" expression="784111777000L"/>
    <web:header name="Expires" expression="'Sun, 06 Nov 1994 08:49:38 GMT'"/>
    <web:header name="ETag" expression="'v1'"/>
    <web:header name="Allow" expression="'GET, PUT'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/length" request-channel="in" payload-expression="'x'">
    <web:header name="Content-Length" expression="99"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/only" request-channel="in" payload-expression="'x'" mapped-response-headers="X-*">
    <web:header name="X-Mine" expression="1"/>
    <web:header name="Location" expression="'/there'"/>
    <web:header name="contentType" expression="'text/csv'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/also" request-channel="in" payload-expression="'x'" mapped-response-headers="X-Mine, HTTP_RESPONSE_HEADERS">
    <web:header name="X-Mine" expression="true"/>
    <web:header name="X-Other" expression="1"/>
    <web:header name="Location" expression="'/there'"/>
  </web:inbound-gateway>
  <bean id="prefixing" class="org.springframework.integration.http.support.DefaultHttpHeaderMapper" factory-method="inboundMapper">
    <property name="outboundHeaderNames" value="mine,X-Has,Location"/>
    <property name="userDefinedHeaderPrefix" value="X-"/>
  </bean>
  <web:inbound-gateway path="/prefix" request-channel="in" payload-expression="'x'" header-mapper="prefixing">
    <web:header name="mine" expression="1"/>
    <web:header name="X-Has" expression="2"/>
    <web:header name="Location" expression="'/there'"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/produces" request-channel="in" payload-expression="'x'">
    <web:request-mapping produces="application/json"/>
  </web:inbound-gateway>
  <int:service-activator input-channel="inFailing" expression="1 / 0"/>
  <int:transformer input-channel="inRecover" expression="'sorry'"/>
  <int:bridge input-channel="inSwallow" output-channel="nullChannel"/>
  <int:channel id="answers"/>
  <int:transformer input-channel="inAnswered" output-channel="answers" expression="'answered'"/>
  <int:channel id="inFull">
    <int:queue capacity="1"/>
  </int:channel>
  <web:inbound-gateway path="/silent" request-channel="inOnly" reply-timeout="50"/>
  <web:inbound-gateway path="/silent/504" request-channel="inOnly" reply-timeout="50" reply-timeout-status-code-expression="T(org.springframework.http.HttpStatus).GATEWAY_TIMEOUT"/>
  <web:inbound-gateway path="/silent/handled" request-channel="inOnly" reply-timeout="50" error-channel="inRecover"/>
  <web:inbound-gateway path="/fails" request-channel="inFailing"/>
  <web:inbound-gateway path="/fails/handled" request-channel="inFailing" error-channel="inRecover"/>
  <web:inbound-gateway path="/fails/swallowed" request-channel="inFailing" reply-timeout="50" error-channel="inSwallow"/>
  <web:inbound-gateway path="/fails/twice" request-channel="inFailing" error-channel="inFailing"/>
  <web:inbound-gateway path="/fails/expression" request-channel="in" payload-expression="body.nothing" error-channel="inRecover" request-payload-type="java.util.Map"/>
  <web:inbound-gateway path="/answered" request-channel="inAnswered" reply-channel="answers"/>
  <web:inbound-gateway path="/stopped" request-channel="in" auto-startup="false"/>
  <web:inbound-channel-adapter path="/adapter" channel="inOnly"/>
  <web:inbound-channel-adapter path="/adapter/204" channel="inOnly" status-code-expression="T(org.springframework.http.HttpStatus).NO_CONTENT"/>
  <web:inbound-channel-adapter path="/adapter/by-body" channel="inOnly" status-code-expression="body"/>
  <web:inbound-channel-adapter path="/adapter/fails" channel="inFailing"/>
  <web:inbound-channel-adapter path="/adapter/handled" channel="inFailing" error-channel="inSwallow" status-code-expression="202"/>
  <web:inbound-channel-adapter path="/adapter/stopped" channel="inOnly" auto-startup="false"/>
</beans>
