<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-mail="http://www.springframework.org/schema/integration/mail" xmlns:context="http://www.springframework.org/schema/context">
  <context:property-placeholder/>
  <int-mail:inbound-channel-adapter id="reader" channel="mails" store-uri="${mailbox}" should-delete-messages="true" auto-startup="false">
    <int:poller fixed-delay="0" max-messages-per-poll="100"/>
  </int-mail:inbound-channel-adapter>
  <int:transformer input-channel="mails" output-channel="texts" expression="payload.text"/>
  <int:outbound-channel-adapter id="texts" ref="driver" method="take"/>
  <bean id="driver" class="bench.DirectoryDriver"><constructor-arg ref="reader"/></bean>
</beans>
