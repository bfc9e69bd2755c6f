<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <bean id="grouper" class="fixtures.Grouper"/>
  <int:splitter input-channel="plain" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="bare" apply-sequence="false" output-channel="out"/>
  <int:splitter input-channel="strict" requires-reply="true" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="words" delimiters=", ]" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="field" expression="payload['items']" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="strictField" expression="payload['items']" requires-reply="true" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="lazy" ref="grouper" method="upTo" output-channel="out" discard-channel="discards"/>
  <int:splitter input-channel="tagged" ref="grouper" method="tagged" output-channel="out"/>
  <int:splitter input-channel="twice" output-channel="plain"/>
  <int:splitter input-channel="thrice" output-channel="twice"/>
  <int:splitter input-channel="replying"/>
  <int:splitter input-channel="dividing" output-channel="divide"/>
  <int:service-activator input-channel="divide" expression="6 / payload" output-channel="out"/>
  <beans profile="both">
    <int:splitter input-channel="x" expression="payload" delimiters=","/>
  </beans>
</beans>
