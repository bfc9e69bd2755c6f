<!-- In place of the static field that common.xml reads, which is in a Java test class that starts Artemis in the JVM. -->
<beans xmlns="http://www.springframework.org/schema/beans">
  <bean id="jmsConnectionFactory" class="org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory">
    <constructor-arg value="vm://0"/>
  </bean>
</beans>
