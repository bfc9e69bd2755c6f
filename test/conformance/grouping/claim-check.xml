<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <bean id="messageStore" class="org.springframework.integration.store.SimpleMessageStore"/>
  <bean id="small" class="org.springframework.integration.store.SimpleMessageStore"><constructor-arg value="1"/></bean>
  <int:claim-check-in input-channel="in" output-channel="out"/>
  <int:claim-check-in input-channel="bounded" message-store="small" output-channel="out"/>
  <int:claim-check-out input-channel="claim" output-channel="out"/>
  <int:chain input-channel="roundTrip">
    <int:claim-check-in/>
    <int:service-activator expression="payload" not-propagated-headers="stored"/>
    <int:header-enricher><int:header name="x" value="new" overwrite="true"/></int:header-enricher>
    <int:claim-check-out/>
  </int:chain>
  <int:claim-check-in input-channel="twice" output-channel="both"/>
  <int:publish-subscribe-channel id="both"/>
  <int:claim-check-out input-channel="both" order="1" remove-message="${remove:false}" output-channel="out"/>
  <int:claim-check-out input-channel="both" order="2" output-channel="out"/>
  <int:chain input-channel="elsewhere"><int:claim-check-in/><int:claim-check-out message-store="small"/></int:chain>
  <bean class="org.springframework.context.support.PropertySourcesPlaceholderConfigurer"/>
</beans>
