<!-- The sample's own connection factory is in a file that the corpus does not have. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:context="http://www.springframework.org/schema/context">
  <context:property-placeholder/>
  <bean id="connectionFactory" class="org.springframework.jms.connection.CachingConnectionFactory">
    <property name="targetConnectionFactory">
      <bean class="org.apache.activemq.ActiveMQConnectionFactory">
        <property name="brokerURL" value="${broker}"/>
      </bean>
    </property>
    <property name="sessionCacheSize" value="10"/>
  </bean>
</beans>
