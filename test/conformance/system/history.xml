<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <bean class="org.springframework.context.support.PropertySourcesPlaceholderConfigurer"/>
  <int:message-history tracked-components="${tracked:*}"/>
  <!-- The times differ from run to run, so only names and types go on. -->
  <int:service-activator input-channel="show" expression="@hooks.note(headers.history?.![name + ' ' + type] ?: 'none')"/>
  <bean id="hooks" class="fixtures.Hooks"/>

  <int:bridge input-channel="unnamed" output-channel="show"/>
  <int:bridge id="crossing" input-channel="named" output-channel="show"/>
  <int:filter id="filter" input-channel="long" expression="true" output-channel="second"/>
  <int:transformer id="byExpression" input-channel="second" expression="payload" output-channel="third"/>
  <int:transformer id="byMethod" input-channel="third" ref="probe" method="shout" output-channel="fourth"/>
  <int:header-enricher id="enricher" input-channel="fourth" output-channel="fifth"><int:header name="to" value="show"/></int:header-enricher>
  <int:service-activator id="service" input-channel="fifth" expression="payload" output-channel="sixth"/>
  <int:header-value-router id="router" input-channel="sixth" header-name="to"/>
  <int:publish-subscribe-channel id="topic"/>
  <int:bridge id="left" input-channel="topic" output-channel="show" order="1"/>
  <int:bridge id="right" input-channel="topic" output-channel="show" order="2"/>
  <int:recipient-list-router id="lister" input-channel="list"><int:recipient channel="named"/><int:recipient channel="show"/></int:recipient-list-router>
  <int:splitter id="splitter" input-channel="split" delimiters="," output-channel="show"/>
  <int:chain id="chain" input-channel="chained" output-channel="show">
    <int:filter id="step" expression="true"/>
    <int:service-activator expression="payload"/>
  </int:chain>
  <int:inbound-channel-adapter id="source" channel="show" expression="1" auto-startup="false"><int:poller fixed-delay="60000"/></int:inbound-channel-adapter>
  <int:outbound-channel-adapter id="sink" expression="@hooks.note(headers.history.![name + ' ' + type])"/>
  <int:channel id="tapped"><int:interceptors><int:wire-tap channel="named"/></int:interceptors></int:channel>
  <int:bridge input-channel="tapped" output-channel="show"/>
  <int:gateway id="door" default-request-channel="show" service-interface="java.util.function.Consumer"/>
  <int:control-bus id="bus" input-channel="asked" output-channel="show"/>
  <int:control-bus input-channel="control"/>
</beans>
