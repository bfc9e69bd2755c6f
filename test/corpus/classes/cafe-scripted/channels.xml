<!-- Stands in for the rest of the sample, which the corpus does not have. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:stream="http://www.springframework.org/schema/integration/stream">
  <int:inbound-channel-adapter channel="orders" expression="@once.order()">
    <int:poller fixed-delay="10"/>
  </int:inbound-channel-adapter>
  <stream:stdout-channel-adapter id="preparedDrinks" append-newline="true"/>
</beans>
