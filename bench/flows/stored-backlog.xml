<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:p="http://www.springframework.org/schema/p">
  <import resource="postgres-store.xml"/>
  <bean id="driver" class="./StoreDriver.ts#BacklogDriver" p:channel-ref="in" p:consumer-ref="consumer" p:senders="1000"/>
  <int:bridge id="consumer" input-channel="in" output-channel="taken" auto-startup="false">
    <int:poller fixed-delay="5"/>
  </int:bridge>
  <int:outbound-channel-adapter id="taken" ref="driver" method="receive"/>
</beans>
