<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="hooks" class="fixtures.Hooks"/>
  <bean id="votes" class="fixtures.Votes"/>
  <int:selector id="even" ref="votes" method="even"/>
  <int:channel id="copies"><int:queue/></int:channel>
  <int:channel id="more"><int:queue/></int:channel>
  <int:channel id="orders.new"><int:queue/></int:channel>
  <int:channel id="orders.old"><int:queue/></int:channel>
  <int:channel id="orders.copies"><int:queue/></int:channel>
  <int:channel id="tiny"><int:queue capacity="1"/></int:channel>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:bridge input-channel="implicit" output-channel="more"/>

  <int:channel id="marked">
    <int:interceptors>
      <bean class="fixtures.Marker"><constructor-arg value="a"/><constructor-arg ref="hooks"/></bean>
      <bean class="fixtures.Marker"><constructor-arg value="b"/><constructor-arg ref="hooks"/></bean>
    </int:interceptors>
  </int:channel>
  <int:bridge input-channel="marked" output-channel="more"/>
  <int:channel id="markedFailing">
    <int:interceptors>
      <bean class="fixtures.Marker"><constructor-arg value="a"/><constructor-arg ref="hooks"/></bean>
      <bean class="fixtures.Marker"><constructor-arg value="b"/><constructor-arg ref="hooks"/></bean>
    </int:interceptors>
  </int:channel>
  <int:bridge input-channel="markedFailing" output-channel="failing"/>
  <int:channel id="markedQueue"><int:queue capacity="1"/>
    <int:interceptors>
      <bean class="fixtures.Marker"><constructor-arg value="a"/><constructor-arg ref="hooks"/></bean>
      <bean class="fixtures.Marker"><constructor-arg value="b"/><constructor-arg ref="hooks"/></bean>
    </int:interceptors>
  </int:channel>
  <int:channel id="typed" datatype="java.lang.String"><int:queue/>
    <int:interceptors>
      <bean class="fixtures.Marker"><constructor-arg value="a"/><constructor-arg ref="hooks"/></bean>
    </int:interceptors>
  </int:channel>
  <int:channel id="orders.local"><int:queue/>
    <int:interceptors>
      <bean class="fixtures.Marker"><constructor-arg value="local"/><constructor-arg ref="hooks"/></bean>
    </int:interceptors>
  </int:channel>
  <int:channel id="selecting"><int:queue/>
    <int:interceptors>
      <bean class="org.springframework.integration.channel.interceptor.MessageSelectingInterceptor"><constructor-arg ref="even"/></bean>
    </int:interceptors>
  </int:channel>
  <int:channel id="tapped"><int:queue/>
    <int:interceptors>
      <int:wire-tap id="tap" channel="copies"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="twice"><int:queue/>
    <int:interceptors>
      <int:wire-tap channel="copies"/>
      <bean class="fixtures.Marker"><constructor-arg value="a"/><constructor-arg ref="hooks"/></bean>
      <int:wire-tap channel="more"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="byExpression"><int:queue/>
    <int:interceptors>
      <int:wire-tap channel="copies" selector-expression="payload > 1"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="bySelector"><int:queue/>
    <int:interceptors>
      <int:wire-tap channel="copies" selector="even"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="toTiny"><int:queue/>
    <int:interceptors>
      <int:wire-tap channel="tiny" timeout="10"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="toFailing"><int:queue/>
    <int:interceptors>
      <int:wire-tap channel="failing"/>
    </int:interceptors>
  </int:channel>
  <int:channel id="tappedFailing">
    <int:interceptors>
      <int:wire-tap channel="copies"/>
    </int:interceptors>
  </int:channel>
  <bean id="tapBean" class="org.springframework.integration.channel.interceptor.WireTap">
    <constructor-arg ref="copies"/><constructor-arg ref="even"/>
  </bean>
  <int:channel id="byRef"><int:queue/>
    <int:interceptors>
      <int:ref bean="tapBean"/>
    </int:interceptors>
  </int:channel>

  <beans profile="ordered">
    <int:channel-interceptor pattern="orders.local" order="5"><bean class="fixtures.Marker"><constructor-arg value="5"/><constructor-arg ref="hooks"/></bean></int:channel-interceptor>
    <int:channel-interceptor pattern="orders.local" order="-1"><bean class="fixtures.Marker"><constructor-arg value="-1"/><constructor-arg ref="hooks"/></bean></int:channel-interceptor>
    <int:channel-interceptor pattern="orders.local"><bean class="fixtures.Marker"><constructor-arg value="0"/><constructor-arg ref="hooks"/></bean></int:channel-interceptor>
    <int:channel-interceptor pattern="orders.local" order="-3"><bean class="fixtures.Marker"><constructor-arg value="-3"/><constructor-arg ref="hooks"/></bean></int:channel-interceptor>
    <int:channel-interceptor pattern="orders.local" order="5"><bean class="fixtures.Marker"><constructor-arg value="5too"/><constructor-arg ref="hooks"/></bean></int:channel-interceptor>
  </beans>
  <beans profile="patterns"><int:wire-tap channel="copies" pattern="!orders.old, orders.*, implicit"/></beans>
  <beans profile="lateExclusion"><int:wire-tap channel="copies" pattern="orders.*, !orders.old"/></beans>
  <beans profile="everything"><int:wire-tap id="all" channel="orders.copies"/></beans>
  <beans profile="inner">
    <int:channel-interceptor pattern="*.new"><int:wire-tap channel="copies" selector-expression="payload > 1"/></int:channel-interceptor>
    <int:channel-interceptor pattern="*.old" ref="tapBean"/>
  </beans>
  <beans profile="twoSelectors"><int:wire-tap channel="copies" selector="even" selector-expression="true"/></beans>
  <beans profile="notOne"><int:channel-interceptor ref="probe"/></beans>
</beans>
