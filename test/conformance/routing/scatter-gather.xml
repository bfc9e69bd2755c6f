<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="late"><int:queue/></int:channel>
  <int:channel id="replies"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <task:executor id="pool" pool-size="1"/>
  <int:service-activator input-channel="double" expression="payload * 2"/>
  <int:service-activator input-channel="triple" expression="payload * 3"/>
  <int:service-activator input-channel="silent" ref="probe" method="nothing"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:publish-subscribe-channel id="auction" apply-sequence="true"/>
  <int:bridge input-channel="auction" output-channel="double" order="1"/>
  <int:bridge input-channel="auction" output-channel="triple" order="2"/>
  <int:publish-subscribe-channel id="pooled" apply-sequence="true" task-executor="pool"/>
  <int:bridge input-channel="pooled" output-channel="double" order="1"/>
  <int:bridge input-channel="pooled" output-channel="triple" order="2"/>

  <int:scatter-gather input-channel="byChannel" scatter-channel="auction" output-channel="out"/>
  <int:scatter-gather input-channel="asked" scatter-channel="auction"/>
  <int:scatter-gather input-channel="byPool" scatter-channel="pooled" output-channel="out"/>
  <int:scatter-gather id="listing" input-channel="byList" output-channel="out">
    <int:scatterer>
      <int:recipient channel="double"/>
      <int:recipient channel="triple" selector-expression="payload > 1"/>
    </int:scatterer>
    <int:gatherer expression="#this.![payload + 100]"/>
  </int:scatter-gather>
  <int:scatter-gather input-channel="first" scatter-channel="auction" output-channel="out">
    <int:gatherer release-strategy-expression="size() == 1" discard-channel="counted"/>
  </int:scatter-gather>
  <int:transformer input-channel="counted" expression="payload" output-channel="strip"/>
  <int:header-filter input-channel="strip" header-names="gatherResultChannel,replyChannel" output-channel="late"/>
  <int:scatter-gather input-channel="waiting" output-channel="out" gather-timeout="50">
    <int:scatterer><int:recipient channel="double"/><int:recipient channel="silent"/></int:scatterer>
  </int:scatter-gather>
  <int:scatter-gather input-channel="optional" output-channel="out" gather-timeout="50" requires-reply="false">
    <int:scatterer><int:recipient channel="silent"/></int:scatterer>
  </int:scatter-gather>
  <int:scatter-gather input-channel="partial" output-channel="out">
    <int:scatterer><int:recipient channel="double"/><int:recipient channel="silent"/></int:scatterer>
    <int:gatherer group-timeout="100" send-partial-result-on-expiry="true"/>
  </int:scatter-gather>
  <int:scatter-gather input-channel="broken" output-channel="out">
    <int:scatterer><int:recipient channel="double"/><int:recipient channel="failing"/></int:scatterer>
  </int:scatter-gather>
  <int:scatter-gather input-channel="unnumbered" output-channel="out">
    <int:scatterer apply-sequence="false"><int:recipient channel="double"/></int:scatterer>
  </int:scatter-gather>
  <int:scatter-gather input-channel="viaQueue" scatter-channel="auction" gather-channel="replies" output-channel="out" gather-timeout="3000"/>
  <int:channel id="direct"/>
  <int:scatter-gather input-channel="viaDirect" scatter-channel="auction" gather-channel="direct" output-channel="out"/>
  <int:scatter-gather input-channel="outer" output-channel="out">
    <int:scatterer><int:recipient channel="asked"/><int:recipient channel="double"/></int:scatterer>
  </int:scatter-gather>
  <int:chain input-channel="chained" output-channel="out">
    <int:scatter-gather scatter-channel="auction"/>
    <int:transformer expression="payload[0] + payload[1]"/>
  </int:chain>

  <beans profile="neither"><int:scatter-gather input-channel="z"/></beans>
  <beans profile="both">
    <int:scatter-gather input-channel="z" scatter-channel="auction"><int:scatterer/></int:scatter-gather>
  </beans>
</beans>
