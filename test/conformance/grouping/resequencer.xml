<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <int:resequencer input-channel="whole" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="eager" release-partial-sequences="true" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="byKey" correlation-strategy-expression="headers.key" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="pairs" release-strategy-expression="size() == 2" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="timed" group-timeout="500" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="timedPartial" group-timeout="500" send-partial-result-on-expiry="true" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="timedForgetting" group-timeout="500" expire-groups-upon-timeout="true" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="eagerTimed" release-partial-sequences="true" group-timeout="500" output-channel="out" discard-channel="discards"/>
  <int:resequencer input-channel="replying"/>
  <int:chain input-channel="thenJoined" output-channel="out"><int:resequencer/><int:aggregator/></int:chain>
  <int:resequencer input-channel="dividing" output-channel="divide"/>
  <int:service-activator input-channel="divide" expression="6 / payload" output-channel="out"/>
  <beans profile="partialWithStrategy">
    <int:resequencer input-channel="x" release-partial-sequences="true" release-strategy-expression="true"/>
  </beans>
</beans>
