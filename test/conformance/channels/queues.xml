<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="hooks" class="fixtures.Hooks"/>
  <int:channel id="plain"><int:queue/></int:channel>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="small"><int:queue capacity="2"/></int:channel>
  <int:channel id="urgent"><int:priority-queue/></int:channel>
  <int:channel id="urgentSmall"><int:priority-queue capacity="1"/></int:channel>
  <int:channel id="shortest"><int:priority-queue comparator="hooks"/></int:channel>
  <int:channel id="meeting"><int:rendezvous-queue/></int:channel>
  <int:channel id="met"><int:rendezvous-queue/></int:channel>
  <int:bridge input-channel="met" output-channel="out"><int:poller fixed-delay="10"/></int:bridge>
  <bean id="array" class="java.util.concurrent.ArrayBlockingQueue"><constructor-arg value="1"/></bean>
  <int:channel id="onArray"><int:queue ref="array"/></int:channel>
  <bean id="store" class="org.springframework.integration.store.SimpleMessageStore"/>
  <int:channel id="stored"><int:queue message-store="store"/></int:channel>
  <bean id="group" class="org.springframework.integration.store.MessageGroupQueue">
    <constructor-arg ref="store"/><constructor-arg value="mine"/><constructor-arg type="int" value="1"/>
  </bean>
  <int:channel id="onGroup"><int:queue ref="group"/></int:channel>
  <bean id="queueBean" class="org.springframework.integration.channel.QueueChannel">
    <constructor-arg value="1"/>
    <property name="datatypes" value="java.lang.Integer"/>
  </bean>
  <bean id="priorityBean" class="org.springframework.integration.channel.PriorityChannel"><constructor-arg ref="hooks"/></bean>

  <int:channel id="texts" datatype="java.lang.String"><int:queue/></int:channel>
  <int:channel id="integers" datatype="java.lang.Integer"><int:queue/></int:channel>
  <int:channel id="doubles" datatype="java.lang.Double"><int:queue/></int:channel>
  <int:channel id="flags" datatype="java.lang.Boolean"><int:queue/></int:channel>
  <int:channel id="either" datatype="java.lang.Integer, java.lang.String"><int:queue/></int:channel>
  <int:channel id="maps" datatype="java.util.Map"><int:queue/></int:channel>
  <int:channel id="lists" datatype="java.util.List"><int:queue/></int:channel>
  <int:channel id="files" datatype="java.io.File"><int:queue/></int:channel>
  <int:channel id="arrays" datatype="java.lang.String[]"><int:queue/></int:channel>
  <int:channel id="decimals" datatype="java.math.BigDecimal"><int:queue/></int:channel>
  <int:channel id="numbers" datatype="java.lang.Number"><int:queue/></int:channel>
  <int:channel id="custom" datatype="java.lang.Integer" message-converter="hooks"><int:queue/></int:channel>
  <int:publish-subscribe-channel id="typedTopic" datatype="java.lang.Integer"/>
  <int:bridge input-channel="typedTopic" output-channel="out"/>

  <beans profile="converting">
    <int:converter><bean class="fixtures.YesIsOne"/></int:converter>
  </beans>
  <beans profile="service">
    <bean id="integrationConversionService" class="org.springframework.context.support.ConversionServiceFactoryBean">
      <property name="converters"><set><bean class="fixtures.YesIsOne"/></set></property>
    </bean>
  </beans>
  <beans profile="storeAndCapacity"><int:channel id="z"><int:queue message-store="store" capacity="1"/></int:channel></beans>
  <beans profile="refAndCapacity"><int:channel id="z"><int:queue ref="array" capacity="1"/></int:channel></beans>
  <beans profile="noPoller"><int:bridge input-channel="plain" output-channel="out"/></beans>
  <beans profile="unknownType"><int:channel id="z" datatype="no.Such"/></beans>
</beans>
