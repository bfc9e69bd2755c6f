<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="steps" class="bench.Steps"/>
  <int:transformer input-channel="in" output-channel="a" ref="steps" method="increment"/>
  <int:filter input-channel="a" output-channel="b" ref="steps" method="isPositive"/>
  <int:service-activator input-channel="b" output-channel="c" ref="steps" method="twice"/>
  <int:transformer input-channel="c" output-channel="d" ref="steps" method="increment"/>
  <int:service-activator input-channel="d" ref="driver" method="receive"/>
  <bean id="driver" class="bench.Driver"><property name="channel" ref="in"/></bean>
</beans>
