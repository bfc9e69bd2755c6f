<?xml version="1.0" encoding="UTF-8"?>
<!--
  Takes uploaded files of any size up to the limit, and keeps each under its checksum.

    si-run config-samples/multipart-upload/context.xml -D store=/tmp/uploads

    curl localhost:8080/uploads -F owner=ada -F file=@package.json
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-http="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <int-http:inbound-gateway path="/uploads" supported-methods="POST" request-channel="uploads">
    <int-http:request-mapping consumes="multipart/form-data"/>
    <!-- A reply keeps the request's headers, so without this it would claim to be multipart too. -->
    <int-http:header name="contentType" expression="'application/json'"/>
  </int-http:inbound-gateway>

  <int:service-activator input-channel="uploads">
    <bean class="Store">
      <property name="folder" value="${store:${java.io.tmpdir}/si-run-uploads}"/>
    </bean>
  </int:service-activator>
</beans>
