<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task" xmlns:p="http://www.springframework.org/schema/p"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <import resource="postgres-store.xml"/>
  <bean id="transactionManager" class="org.springframework.jdbc.datasource.DataSourceTransactionManager"
    p:dataSource-ref="dataSource"/>
  <bean id="driver" class="bench.StoreDriver" p:channel-ref="in" p:dataSource-ref="dataSource" p:senders="${senders}"/>
  <task:executor id="consumers" pool-size="${consumers}" queue-capacity="0" rejection-policy="DISCARD"/>

  <!-- Without the transaction, Spring would remove a message before its flow, and a crash would lose it. -->
  <int:outbound-channel-adapter channel="in" ref="driver" method="receive">
    <int:poller fixed-delay="5" receive-timeout="20" task-executor="consumers"><int:transactional/></int:poller>
  </int:outbound-channel-adapter>
</beans>
