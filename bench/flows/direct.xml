<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration">
  <bean id="steps" class="Steps"/>
  <int:transformer input-channel="in" output-channel="a" ref="steps" method="increment"/>
  <int:filter input-channel="a" output-channel="b" ref="steps" method="isPositive"/>
  <int:service-activator input-channel="b" output-channel="c" ref="steps" method="twice"/>
  <int:transformer input-channel="c" output-channel="d" ref="steps" method="increment"/>
  <int:service-activator input-channel="d" ref="driver" method="receive"/>
  <bean id="driver" class="Driver"><property name="channel" ref="in"/></bean>
</beans>
