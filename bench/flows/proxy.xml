<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-http="http://www.springframework.org/schema/integration/http" xmlns:context="http://www.springframework.org/schema/context"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">
  <context:property-placeholder/>
  <int:channel id="requests"/>
  <int-http:inbound-gateway path="/quote" supported-methods="POST" request-channel="requests" request-payload-type="java.lang.String"
    mapped-request-headers="Content-Type" mapped-response-headers="Content-Type"/>
  <int-http:outbound-gateway request-channel="requests" url="${backend}" http-method="POST" expected-response-type="java.lang.String"
    mapped-request-headers="Content-Type" mapped-response-headers="Content-Type"/>
</beans>
