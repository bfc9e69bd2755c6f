<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd">
  <task:executor id="pool" pool-size="2"/>
  <int:channel id="in"><int:dispatcher task-executor="pool"/></int:channel>
  <import resource="direct.xml"/>
</beans>
