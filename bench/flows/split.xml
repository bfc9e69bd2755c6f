<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="steps" class="bench.Steps"/>
  <int:splitter input-channel="in" output-channel="parts" ref="steps" method="hundredFrom"/>
  <int:aggregator input-channel="parts" output-channel="totals" ref="steps" method="total" expire-groups-upon-completion="true"/>
  <int:service-activator input-channel="totals" ref="driver" method="receive"/>
  <bean id="driver" class="bench.Driver"><property name="channel" ref="in"/></bean>
</beans>
