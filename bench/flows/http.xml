<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-http="http://www.springframework.org/schema/integration/http">
  <int:channel id="orders"/>
  <int-http:inbound-gateway path="/quote" supported-methods="POST" request-channel="orders" request-payload-type="java.util.Map"/>
  <int:filter input-channel="orders" output-channel="accepted" expression="payload.quantity > 0" throw-exception-on-rejection="true"/>
  <int:service-activator input-channel="accepted"><bean class="Pricing"/></int:service-activator>
</beans>
