<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:context="http://www.springframework.org/schema/context">
  <context:component-scan base-package="decorated"/>
  <int:annotation-config/>
</beans>
