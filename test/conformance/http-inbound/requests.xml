<?xml version="1.0" encoding="UTF-8"?>
<!-- The message that a request becomes. -->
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

  <web:inbound-channel-adapter path="/take" channel="inOnly" supported-methods="GET,POST,PUT,DELETE"/>
  <web:inbound-channel-adapter path="/as/string" channel="inOnly" request-payload-type="java.lang.String"/>
  <web:inbound-channel-adapter path="/as/map" channel="inOnly" request-payload-type="java.util.Map"/>
  <web:inbound-channel-adapter path="/as/list" channel="inOnly" request-payload-type="java.util.List"/>
  <web:inbound-channel-adapter path="/as/integer" channel="inOnly" request-payload-type="java.lang.Integer"/>
  <web:inbound-channel-adapter path="/as/object" channel="inOnly" request-payload-type="java.lang.Object"/>
  <web:inbound-channel-adapter path="/as/bytes" channel="inOnly" request-payload-type="byte[]"/>
  <web:inbound-channel-adapter path="/as/form" channel="inOnly" request-payload-type="org.springframework.util.MultiValueMap"/>
  <web:inbound-channel-adapter path="/only" channel="inOnly" mapped-request-headers="X-Tenant, trace*"/>
  <web:inbound-channel-adapter path="/also" channel="inOnly" mapped-request-headers="X-*, HTTP_REQUEST_HEADERS"/>
  <web:inbound-channel-adapter path="/all" channel="inOnly" mapped-request-headers="*"/>
  <bean id="mapper" class="org.springframework.integration.http.support.DefaultHttpHeaderMapper">
    <property name="inboundHeaderNames" value="X-One,Referer"/>
  </bean>
  <web:inbound-channel-adapter path="/mapper" channel="inOnly" header-mapper="mapper"/>
  <web:inbound-channel-adapter path="/params" channel="inOnly" payload-expression="#requestParams">
    <web:header name="first" expression="#requestParams.getFirst('a')"/>
    <web:header name="second" expression="#requestParams['a'][1]"/>
    <web:header name="single" expression="#requestParams.toSingleValueMap()"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/header" channel="inOnly">
    <web:header name="key" expression="#requestHeaders.getFirst('x-KEY')"/>
    <web:header name="type" expression="#requestHeaders.contentType"/>
    <web:header name="all" expression="headers.get('X-Key')"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/cookies" channel="inOnly">
    <web:header name="sid" expression="#cookies?.getFirst('sid')?.value"/>
    <web:header name="names" expression="#cookies?.keySet()"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/root" channel="inOnly" payload-expression="body + '!'">
    <web:header name="method" expression="method.name()"/>
    <web:header name="url" expression="url.toString()"/>
    <web:header name="path" expression="url.path"/>
    <web:header name="query" expression="url.query"/>
    <web:header name="has" expression="hasBody()"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/null" channel="inOnly" payload-expression="null">
    <web:header name="Referer" expression="null"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/override" channel="inOnly">
    <web:header name="Referer" expression="'mine'"/>
    <web:header name="http_requestMethod" expression="'mine'"/>
  </web:inbound-channel-adapter>
  <web:inbound-channel-adapter path="/broken" channel="inOnly" payload-expression="body.nothing"/>
  <web:inbound-channel-adapter path="/attributes/{id}" channel="inOnly">
    <web:header name="pattern" expression="#requestAttributes.getAttribute('org.springframework.web.servlet.HandlerMapping.bestMatchingPattern', 0)"/>
    <web:header name="uri" expression="#requestAttributes.request.requestURI"/>
    <web:header name="from" expression="#requestAttributes.request.remoteAddr"/>
    <web:header name="q" expression="#requestAttributes.request.queryString"/>
  </web:inbound-channel-adapter>
  <util:list id="textOnly">
    <bean class="org.springframework.http.converter.StringHttpMessageConverter"/>
  </util:list>
  <web:inbound-channel-adapter path="/converters" channel="inOnly" message-converters="textOnly"/>
  <web:inbound-channel-adapter path="/merged" channel="inOnly" message-converters="textOnly" merge-with-default-converters="true"/>
  <util:list id="simpleFiles">
    <bean class="org.springframework.integration.http.converter.MultipartAwareFormHttpMessageConverter">
      <property name="multipartFileReader">
        <bean class="org.springframework.integration.http.multipart.SimpleMultipartFileReader"/>
      </property>
    </bean>
  </util:list>
  <web:inbound-channel-adapter path="/simple" channel="inOnly" message-converters="simpleFiles"/>
</beans>
