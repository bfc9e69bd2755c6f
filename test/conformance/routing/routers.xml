<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <int:channel id="a"><int:queue/></int:channel>
  <int:channel id="b"><int:queue/></int:channel>
  <int:channel id="c"><int:queue/></int:channel>
  <int:channel id="other"><int:queue/></int:channel>
  <int:channel id="in.a.q"><int:queue/></int:channel>

  <int:channel id="full"><int:queue capacity="1"/></int:channel>
  <int:channel id="nobody"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:service-activator input-channel="answer" expression="payload + '!'"/>

  <int:router id="named" input-channel="byName" expression="headers.to"/>
  <int:router input-channel="byObject" expression="@b"/>
  <int:router input-channel="byMethod" ref="probe" method="nothing" default-output-channel="other"/>
  <int:router input-channel="byFailure" ref="probe" method="fail"/>
  <int:router input-channel="lenient" expression="headers.to" resolution-required="false"/>
  <int:router input-channel="defaulted" expression="headers.to" default-output-channel="other"/>
  <int:router input-channel="numbered" expression="headers.to" apply-sequence="true"/>
  <int:router input-channel="forgiving" expression="headers.to" ignore-send-failures="true"/>
  <int:router input-channel="hasty" expression="'full'" send-timeout="20"/>
  <int:router id="mapper" input-channel="mapped" expression="payload">
    <int:mapping value="1" channel="a"/>
    <int:mapping value="true" channel="b"/>
    <int:mapping value="a" channel="c"/>
    <int:mapping value="" channel="other"/>
  </int:router>
  <int:router input-channel="dangling" expression="payload" resolution-required="false" default-output-channel="other">
    <int:mapping value="x" channel="missing"/>
  </int:router>
  <int:chain input-channel="chained">
    <int:transformer expression="payload.toLowerCase()"/>
    <int:router expression="payload"/>
  </int:chain>

  <int:header-value-router input-channel="byHeader" header-name="to"/>
  <int:header-value-router input-channel="byMappedHeader" header-name="kind" default-output-channel="other">
    <int:mapping value="x" channel="a"/>
    <int:mapping value="7" channel="b"/>
  </int:header-value-router>

  <int:payload-type-router id="typed" input-channel="byType" default-output-channel="other">
    <int:mapping type="java.lang.Number" channel="c"/>
    <int:mapping type="java.lang.String" channel="a"/>
    <int:mapping type="java.lang.Integer" channel="b"/>
  </int:payload-type-router>
  <int:payload-type-router input-channel="byShape">
    <int:mapping type="java.lang.Object" channel="other"/>
    <int:mapping type="java.util.Map" channel="a"/>
    <int:mapping type="java.util.List" channel="b"/>
    <int:mapping type="byte[]" channel="c"/>
  </int:payload-type-router>
  <int:payload-type-router input-channel="byWidth">
    <int:mapping type="java.lang.Double" channel="c"/>
    <int:mapping type="java.lang.Long" channel="b"/>
    <int:mapping type="java.lang.Integer" channel="a"/>
  </int:payload-type-router>
  <int:payload-type-router input-channel="byErrorClass">
    <int:mapping type="java.lang.RuntimeException" channel="a"/>
    <int:mapping type="java.lang.Exception" channel="b"/>
  </int:payload-type-router>
  <int:transformer input-channel="toArray" expression="payload.split(',')" output-channel="byArray"/>
  <int:payload-type-router input-channel="byArray">
    <int:mapping type="java.lang.String" channel="a"/>
    <int:mapping type="java.lang.String[]" channel="b"/>
  </int:payload-type-router>

  <int:channel id="queued"><int:queue/></int:channel>
  <int:bridge input-channel="queued" output-channel="failing">
    <int:poller fixed-delay="10" error-channel="byCause"/>
  </int:bridge>
  <int:exception-type-router input-channel="byCause" default-output-channel="other">
    <int:mapping exception-type="java.lang.IllegalStateException" channel="a"/>
    <int:mapping exception-type="org.springframework.messaging.MessageHandlingException" channel="b"/>
  </int:exception-type-router>
  <int:exception-type-router input-channel="byOuter">
    <int:mapping exception-type="org.springframework.messaging.MessagingException" channel="b"/>
    <int:mapping exception-type="java.lang.IllegalArgumentException" channel="a"/>
  </int:exception-type-router>
  <int:exception-type-router input-channel="byLastFit">
    <int:mapping exception-type="java.lang.IllegalStateException" channel="a"/>
    <int:mapping exception-type="java.lang.RuntimeException" channel="b"/>
  </int:exception-type-router>

  <int:recipient-list-router id="lister" input-channel="toAll">
    <int:recipient channel="a"/>
    <int:recipient channel="b" selector-expression="payload > 1"/>
  </int:recipient-list-router>
  <int:recipient-list-router input-channel="toSome" apply-sequence="true" default-output-channel="other">
    <int:recipient channel="a" selector-expression="payload > 2"/>
    <int:recipient channel="b" selector-expression="payload > 1"/>
  </int:recipient-list-router>
  <int:recipient-list-router input-channel="toNone">
    <int:recipient channel="a" selector-expression="headers.wanted"/>
  </int:recipient-list-router>
  <int:recipient-list-router input-channel="toFailing" ignore-send-failures="true" default-output-channel="other">
    <int:recipient channel="failing"/>
    <int:recipient channel="nobody"/>
  </int:recipient-list-router>

  <int:router input-channel="byBean" apply-sequence="true">
    <bean class="org.springframework.integration.router.HeaderValueRouter">
      <constructor-arg value="to"/>
      <property name="prefix" value="in."/>
      <property name="suffix" value=".q"/>
    </bean>
  </int:router>
  <bean id="fallingBack" class="org.springframework.integration.router.HeaderValueRouter">
    <constructor-arg value="to"/>
    <property name="channelKeyFallback" value="true"/>
    <property name="resolutionRequired" value="false"/>
    <property name="defaultOutputChannel" ref="other"/>
  </bean>
  <int:router input-channel="byFallback" ref="fallingBack"/>
  <bean id="typeBean" class="org.springframework.integration.router.PayloadTypeRouter">
    <property name="channelMappings"><map><entry key="java.lang.String" value="a"/></map></property>
  </bean>
  <int:service-activator input-channel="byTypeBean" ref="typeBean"/>
  <int:router input-channel="byListBean">
    <bean class="org.springframework.integration.router.RecipientListRouter">
      <property name="channels"><list><ref bean="a"/><ref bean="c"/></list></property>
    </bean>
  </int:router>

  <beans profile="lostDefault">
    <int:router input-channel="z" expression="payload" default-output-channel="missing"/>
  </beans>
  <beans profile="lostRecipient">
    <int:recipient-list-router input-channel="z"><int:recipient channel="missing"/></int:recipient-list-router>
  </beans>
  <beans profile="lostException">
    <int:exception-type-router input-channel="z"><int:mapping exception-type="no.Such" channel="a"/></int:exception-type-router>
  </beans>
  <beans profile="midChain">
    <int:chain input-channel="z"><int:router expression="payload"/><int:transformer expression="1"/></int:chain>
  </beans>
  <beans profile="lostMapping">
    <int:router input-channel="z" expression="payload"><int:mapping value="x" channel="missing"/></int:router>
  </beans>
</beans>
