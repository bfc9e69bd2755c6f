<?xml version="1.0" encoding="UTF-8"?>
<!-- Which endpoint gets a request, and the answer when none does. -->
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

  <web:inbound-gateway path="/plain" request-channel="in" payload-expression="'plain'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="bare" request-channel="in" payload-expression="'bare'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/one, /two" request-channel="in" payload-expression="'listed'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/slash/" request-channel="in" payload-expression="'slash'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/items/{id}" request-channel="in" payload-expression="'item'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/items/new" request-channel="in" payload-expression="'new item'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/items/{id}/parts/{part}" request-channel="in" payload-expression="'part'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/items/**" request-channel="in" payload-expression="'under items'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/digits/{n:[0-9]+}" request-channel="in" payload-expression="'digits'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/files/{name}.{ext}" request-channel="in" payload-expression="'file'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/rest/{*rest}" request-channel="in" payload-expression="'rest'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/star/*" request-channel="in" payload-expression="'star'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/star/*/end" request-channel="in" payload-expression="'middle'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/glob/*.txt" request-channel="in" payload-expression="'glob'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/glob/t?st" request-channel="in" payload-expression="'single'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/rank/{a}/{b}" request-channel="in" payload-expression="'two variables'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/rank/x/{b}" request-channel="in" payload-expression="'one variable'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/rank/*/y" request-channel="in" payload-expression="'wildcard'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/tie/{a}/b" request-channel="in" payload-expression="'first'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/tie/a/{b}" request-channel="in" payload-expression="'second'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/long/{a}" request-channel="in" payload-expression="'short'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/long/v{a}" request-channel="in" payload-expression="'longer'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/caf é" request-channel="in" payload-expression="'accent'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/verbs" request-channel="in" payload-expression="'get'" supported-methods="GET">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/verbs" request-channel="in" payload-expression="'put or delete'" supported-methods="PUT,DELETE">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/patch" request-channel="in" payload-expression="'patch'" supported-methods="PATCH">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/head" request-channel="in" payload-expression="'head'" supported-methods="HEAD">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/head" request-channel="in" payload-expression="'get'" supported-methods="GET">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/options" request-channel="in" payload-expression="'options'" supported-methods="OPTIONS">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/post" request-channel="in" payload-expression="'post'" supported-methods="POST">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/params" request-channel="in" payload-expression="'has a'">
    <web:request-mapping params="a"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/params" request-channel="in" payload-expression="'a and b is 1'">
    <web:request-mapping params="a,b=1"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/not" request-channel="in" payload-expression="'not'">
    <web:request-mapping params="!debug,mode!=x"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/headers" request-channel="in" payload-expression="'has key'">
    <web:request-mapping headers="X-Key"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/headers" request-channel="in" payload-expression="'key is gold'">
    <web:request-mapping headers="X-Key=gold"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/no-header" request-channel="in" payload-expression="'no header'">
    <web:request-mapping headers="!X-Key"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/consumes" request-channel="in" payload-expression="'json'">
    <web:request-mapping consumes="application/json"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/consumes" request-channel="in" payload-expression="'any text'">
    <web:request-mapping consumes="text/*"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/consumes" request-channel="in" payload-expression="'csv'">
    <web:request-mapping consumes="text/csv"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/not-xml" request-channel="in" payload-expression="'not xml'">
    <web:request-mapping consumes="!application/xml"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/by-header" request-channel="in" payload-expression="'by header'">
    <web:request-mapping headers="Content-Type=text/plain"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/suffix" request-channel="in" payload-expression="'suffix'">
    <web:request-mapping consumes="application/*+json"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/produces" request-channel="in" payload-expression="'json'">
    <web:request-mapping produces="application/json"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/produces" request-channel="in" payload-expression="'html'">
    <web:request-mapping produces="text/html"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/fallback" request-channel="in" payload-expression="'csv'">
    <web:request-mapping produces="text/csv"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/fallback" request-channel="in" payload-expression="'anything'">
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/versioned" request-channel="in" payload-expression="'v2'">
    <web:request-mapping consumes="application/json;v=2"/>
    <web:header name="variables" expression="#pathVariables"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/matrix/{car}" request-channel="in" payload-expression="'matrix'">
    <web:header name="variables" expression="#pathVariables"/>
    <web:header name="matrix" expression="#matrixVariables"/>
  </web:inbound-gateway>
</beans>
