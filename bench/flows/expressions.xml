<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:transformer input-channel="in" output-channel="a" expression="payload + 1"/>
  <int:filter input-channel="a" output-channel="b" expression="payload > 0"/>
  <int:service-activator input-channel="b" output-channel="c" expression="payload * 2"/>
  <int:transformer input-channel="c" output-channel="d" expression="payload + 1"/>
  <int:service-activator input-channel="d" expression="@driver.receive(payload)"/>
  <bean id="driver" class="bench.Driver"><property name="channel" ref="in"/></bean>
</beans>
