<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-http="http://www.springframework.org/schema/integration/http"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">
  <int:channel id="orders"/>
  <int-http:inbound-gateway path="/quote" supported-methods="POST" request-channel="orders" request-payload-type="java.util.Map"/>
  <int:filter input-channel="orders" output-channel="accepted" expression="payload['quantity'] > 0" throw-exception-on-rejection="true"/>
  <int:service-activator input-channel="accepted" ref="pricing" method="quote"/>
  <bean id="pricing" class="bench.Pricing"/>
</beans>
