<?xml version="1.0" encoding="UTF-8"?>
<!--
  A REST resource: a catalogue of plants, kept in memory.

    si-run config-samples/rest-resource/context.xml

    curl localhost:8080/plants/1
    curl -i localhost:8080/plants -H 'Content-Type: application/json' -d '{"id":2,"name":"Foxglove","stock":5}'
    curl -i localhost:8080/plants -H 'Content-Type: application/json' -d '{"id":2,"name":"Foxglove","stock":4}' -X PUT
    curl -i localhost:8080/plants/2 -X DELETE
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-http="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <bean id="catalogue" class="Catalogue"/>

  <!-- A gateway answers with the reply. The handler sets http_statusCode when there is no such plant. -->
  <int-http:inbound-gateway path="/plants/{id}" supported-methods="GET" request-channel="lookups"
                            payload-expression="#pathVariables.id">
    <int-http:request-mapping produces="application/json"/>
  </int-http:inbound-gateway>
  <int:service-activator input-channel="lookups" ref="catalogue" method="find"/>

  <!-- An adapter answers with a status, once the flow has ended. -->
  <int-http:inbound-channel-adapter path="/plants" supported-methods="POST,PUT" channel="changes"
                                    request-payload-type="java.util.Map" validator="catalogue"
                                    status-code-expression="T(org.springframework.http.HttpStatus).NO_CONTENT">
    <int-http:request-mapping consumes="application/json"/>
  </int-http:inbound-channel-adapter>
  <int:header-value-router input-channel="changes" header-name="http_requestMethod">
    <int:mapping value="POST" channel="additions"/>
    <int:mapping value="PUT" channel="updates"/>
  </int:header-value-router>
  <int:service-activator input-channel="additions" ref="catalogue" method="add"/>
  <int:service-activator input-channel="updates" ref="catalogue" method="update"/>

  <int-http:inbound-channel-adapter path="/plants/{id}" supported-methods="DELETE" channel="removals"
                                    payload-expression="#pathVariables.id"
                                    status-code-expression="T(org.springframework.http.HttpStatus).NO_CONTENT"/>
  <int:service-activator input-channel="removals" ref="catalogue" method="remove"/>
</beans>
