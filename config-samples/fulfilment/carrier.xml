<?xml version="1.0" encoding="UTF-8"?>
<!-- The carrier's SOAP service, which context.xml calls. The same order always gets the same booking. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-ws="http://www.springframework.org/schema/integration/ws" xmlns:int-xml="http://www.springframework.org/schema/integration/xml">
  <bean class="org.springframework.ws.server.endpoint.mapping.UriEndpointMapping">
    <property name="defaultEndpoint" ref="bookings"/>
  </bean>
  <int-ws:inbound-gateway id="bookings" request-channel="requests"/>

  <int:chain input-channel="requests">
    <int-xml:xpath-header-enricher>
      <int-xml:header name="order" xpath-expression="//order/@id"/>
      <int-xml:header name="kilograms" xpath-expression="//order/@kilograms" evaluation-type="NUMBER_RESULT"/>
    </int-xml:xpath-header-enricher>
    <int:service-activator ref="book"/>
  </int:chain>
</beans>
