<!-- The sample's own connection factory is in a file that the corpus does not have. Its orders come from a Java main class. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-stream="http://www.springframework.org/schema/integration/stream">
  <bean id="connectionFactory" class="org.springframework.jms.connection.CachingConnectionFactory">
    <property name="targetConnectionFactory">
      <bean class="org.apache.activemq.ActiveMQConnectionFactory">
        <property name="brokerURL" value="vm://localhost?broker.persistent=false"/>
      </bean>
    </property>
    <property name="sessionCacheSize" value="10"/>
  </bean>
  <int-stream:stdin-channel-adapter id="customers">
    <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
  </int-stream:stdin-channel-adapter>
  <int:transformer input-channel="customers" output-channel="orders"
    expression="T(org.springframework.integration.samples.cafe.Order).of(payload)"/>
</beans>
