<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="dial" class="fixtures.Dial"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="a"><int:queue/></int:channel>
  <int:channel id="b"><int:queue/></int:channel>

  <int:control-bus input-channel="control" output-channel="out"/>
  <int:control-bus input-channel="ask"/>
  <int:bridge id="bridge" input-channel="in" output-channel="a"/>
  <int:inbound-channel-adapter id="ticks" expression="'tick'" auto-startup="false"><int:poller fixed-delay="60000"/></int:inbound-channel-adapter>
  <int:bridge input-channel="ticks" output-channel="a"/>
  <int:header-value-router id="router" input-channel="route" header-name="to"><int:mapping value="x" channel="a"/></int:header-value-router>
  <int:recipient-list-router id="lister" input-channel="list"><int:recipient channel="a"/></int:recipient-list-router>
  <int:chain id="chain" input-channel="chained"><int:router id="inner" expression="payload"/></int:chain>
  <int:channel id="tapped"><int:queue/><int:interceptors><int:wire-tap id="tap" channel="b"/></int:interceptors></int:channel>

  <int:bridge id="first" input-channel="one" output-channel="a" role="night" auto-startup="false"/>
  <int:bridge id="second" input-channel="two" output-channel="b" role="night" auto-startup="false"/>
  <int:service-activator input-channel="roles" expression="@integrationLifecycleRoleController.roles"/>
  <int:bridge id="third" input-channel="three" output-channel="b" role="day"/>
</beans>
