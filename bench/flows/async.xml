<!-- In Spring only a service activator can wait for a future, so every step is one. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="steps" class="bench.Steps"/>
  <int:service-activator input-channel="in" output-channel="a" ref="steps" method="incrementLater" async="true"/>
  <int:service-activator input-channel="a" output-channel="b" ref="steps" method="keepPositiveLater" async="true"/>
  <int:service-activator input-channel="b" output-channel="c" ref="steps" method="twiceLater" async="true"/>
  <int:service-activator input-channel="c" output-channel="d" ref="steps" method="incrementLater" async="true"/>
  <int:service-activator input-channel="d" ref="driver" method="receive"/>
  <bean id="driver" class="bench.Driver"><property name="channel" ref="in"/></bean>
</beans>
