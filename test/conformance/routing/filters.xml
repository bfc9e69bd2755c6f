<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="votes" class="fixtures.Votes"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discarded"><int:queue/></int:channel>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>

  <int:filter input-channel="plain" output-channel="out" expression="payload"/>
  <int:filter input-channel="byHeader" output-channel="out" expression="headers.keep"/>
  <int:filter input-channel="discarding" output-channel="out" expression="payload" discard-channel="discarded"/>
  <int:filter input-channel="throwing" output-channel="out" expression="payload" throw-exception-on-rejection="true"/>
  <int:filter input-channel="both" output-channel="out" expression="payload" discard-channel="discarded"
    throw-exception-on-rejection="true"/>
  <int:filter input-channel="badDiscard" output-channel="out" expression="false" discard-channel="failing"/>
  <int:filter input-channel="replying" expression="payload"/>
  <int:filter input-channel="byMethod" output-channel="out" ref="votes" method="even"/>

  <bean id="trap" class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
    <property name="trapException" value="true"/>
  </bean>
  <int:filter input-channel="within" output-channel="out" expression="payload" throw-exception-on-rejection="true">
    <int:request-handler-advice-chain><ref bean="trap"/></int:request-handler-advice-chain>
  </int:filter>
  <int:filter input-channel="outside" output-channel="out" expression="payload" throw-exception-on-rejection="true">
    <int:request-handler-advice-chain discard-within-advice="false"><ref bean="trap"/></int:request-handler-advice-chain>
  </int:filter>

  <int:selector id="even" ref="votes" method="even"/>
  <int:selector id="big" ref="votes" method="big"/>
  <int:selector id="broken" ref="votes" method="broken"/>
  <int:selector-chain id="all"><int:selector ref="even"/><int:selector ref="big"/></int:selector-chain>
  <int:selector-chain id="any" voting-strategy="ANY"><int:selector ref="even"/><int:selector ref="big"/></int:selector-chain>
  <int:selector-chain id="most" voting-strategy="MAJORITY"><int:selector ref="even"/><int:selector ref="big"/></int:selector-chain>
  <int:selector-chain id="tie" voting-strategy="MAJORITY_OR_TIE"><int:selector ref="even"/><int:selector ref="big"/></int:selector-chain>
  <int:selector-chain id="early" voting-strategy="ANY"><int:selector ref="even"/><int:selector ref="broken"/></int:selector-chain>
  <int:selector-chain id="nested" voting-strategy="ANY">
    <int:selector ref="votes" method="negative"/>
    <int:selector-chain><int:selector ref="even"/><int:selector ref="big"/></int:selector-chain>
  </int:selector-chain>
  <int:filter input-channel="byEven" output-channel="out" ref="even"/>
  <int:filter input-channel="byAll" output-channel="out" ref="all"/>
  <int:filter input-channel="byAny" output-channel="out" ref="any"/>
  <int:filter input-channel="byMost" output-channel="out" ref="most"/>
  <int:filter input-channel="byTie" output-channel="out" ref="tie"/>
  <int:filter input-channel="byEarly" output-channel="out" ref="early"/>
  <int:filter input-channel="byNested" output-channel="out" ref="nested"/>
  <int:filter input-channel="byType" output-channel="out">
    <bean class="org.springframework.integration.selector.PayloadTypeSelector"><constructor-arg value="java.lang.String"/></bean>
  </int:filter>
  <int:filter input-channel="byExpiry" output-channel="out">
    <bean class="org.springframework.integration.selector.UnexpiredMessageSelector"/>
  </int:filter>
</beans>
