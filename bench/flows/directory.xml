<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-file="http://www.springframework.org/schema/integration/file" xmlns:context="http://www.springframework.org/schema/context">
  <context:property-placeholder/>
  <int-file:inbound-channel-adapter id="reader" channel="files" directory="${inbox}" filename-pattern="*.txt" auto-startup="false">
    <int:poller fixed-delay="0" max-messages-per-poll="100"/>
  </int-file:inbound-channel-adapter>
  <int-file:file-to-string-transformer input-channel="files" output-channel="texts" delete-files="true"/>
  <int:outbound-channel-adapter id="texts" ref="driver" method="take"/>
  <bean id="driver" class="bench.DirectoryDriver"><constructor-arg ref="reader"/></bean>
</beans>
