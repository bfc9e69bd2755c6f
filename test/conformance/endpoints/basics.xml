<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:service-activator input-channel="shout" ref="probe" method="shout" output-channel="out"/>
  <int:service-activator input-channel="answer" expression="payload + '!'"/>
  <int:service-activator input-channel="silent" ref="probe" method="nothing" output-channel="out"/>
  <int:service-activator input-channel="mustReply" ref="probe" method="nothing" requires-reply="true" output-channel="out"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:service-activator input-channel="forgetful" expression="payload" not-propagated-headers="a*,c" output-channel="out"/>
  <int:service-activator input-channel="many" expression="{#root, #root}" output-channel="out"/>

  <int:transformer input-channel="toNull" expression="null" output-channel="out"/>
  <int:transformer input-channel="badTransform" ref="probe" method="fail" output-channel="out"/>

  <int:bridge input-channel="bridged" output-channel="out"/>
  <int:bridge input-channel="echo"/>
  <int:outbound-channel-adapter id="sink" expression="payload"/>

  <int:chain input-channel="chained" output-channel="out">
    <int:filter expression="payload != 'skip'"/>
    <int:splitter delimiters=","/>
    <int:chain><int:transformer expression="payload.toUpperCase()"/></int:chain>
  </int:chain>
  <int:chain input-channel="chainReply"><int:transformer expression="payload * 2"/></int:chain>
  <int:chain input-channel="chainFails">
    <int:transformer expression="payload + '1'"/>
    <int:service-activator ref="probe" method="fail"/>
  </int:chain>

  <int:channel id="queued"><int:queue/></int:channel>
  <int:bridge input-channel="queued" output-channel="failing">
    <int:poller fixed-delay="10" error-channel="failures"/>
  </int:bridge>
  <int:channel id="slow"><int:queue/></int:channel>
  <int:bridge id="slowBridge" input-channel="slow" output-channel="out" auto-startup="false">
    <int:poller fixed-delay="60000" max-messages-per-poll="2"/>
  </int:bridge>
  <int:inbound-channel-adapter id="ticker" channel="out" expression="'tick'" auto-startup="false">
    <int:poller fixed-rate="60000"/>
    <int:header name="kind" value="plain"/>
    <int:header name="sum" expression="1 + 2"/>
  </int:inbound-channel-adapter>
</beans>
