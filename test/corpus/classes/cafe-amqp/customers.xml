<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-stream="http://www.springframework.org/schema/integration/stream">
  <int-stream:stdin-channel-adapter id="customers">
    <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
  </int-stream:stdin-channel-adapter>
  <int:transformer input-channel="customers" output-channel="orders"
    expression="T(org.springframework.integration.samples.cafe.Order).twoDrinks(payload)"/>
</beans>
