<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="discards"><int:queue/></int:channel>
  <bean id="grouper" class="fixtures.Grouper"/>
  <bean id="headers" class="fixtures.GroupHeaders"/>
  <bean id="condition" class="fixtures.GroupCondition"/>
  <bean id="probe" class="fixtures.Probe"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>

  <int:aggregator input-channel="plain" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="quiet" output-channel="out"/>
  <int:aggregator input-channel="again" expire-groups-upon-completion="true" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="sum" ref="grouper" method="sum" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="inner" method="sum" output-channel="out" discard-channel="discards"><bean class="fixtures.Grouper"/></int:aggregator>
  <int:aggregator input-channel="labelled" ref="grouper" method="labelled" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="same" ref="grouper" method="same" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="nothing" ref="grouper" method="nothing" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="fails" ref="grouper" method="fail" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="failsAfter" output-channel="failing" discard-channel="discards"/>
  <int:aggregator input-channel="projected" expression="![payload + headers.sequenceNumber]" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="picked" expression="^[payload == 'b']" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="computed" headers-function="headers" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="unlocked" release-lock-before-send="true" lock-registry="locks" output-channel="out" discard-channel="discards"/>
  <bean id="locks" class="org.springframework.integration.support.locks.DefaultLockRegistry"/>
  <int:aggregator input-channel="oneByOne" output-channel="out" discard-channel="discards">
    <bean class="org.springframework.integration.aggregator.SimpleMessageGroupProcessor"/>
  </int:aggregator>
  <int:aggregator input-channel="evaluated" output-channel="out" discard-channel="discards">
    <bean class="org.springframework.integration.aggregator.ExpressionEvaluatingMessageGroupProcessor"><constructor-arg value="size()"/></bean>
  </int:aggregator>
  <int:aggregator input-channel="listed" output-channel="out" discard-channel="discards">
    <bean class="org.springframework.integration.aggregator.DefaultAggregatingMessageGroupProcessor"/>
  </int:aggregator>

  <int:aggregator input-channel="byKey" correlation-strategy-expression="payload['key']"
    release-strategy-expression="size() == 2" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byMethods" correlation-strategy="grouper" correlation-strategy-method="parity"
    release-strategy="grouper" release-strategy-method="isPair" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byOwnBean" ref="grouper" method="sum" correlation-strategy-method="parity"
    release-strategy-method="isPair" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="untilEnd" release-strategy-expression="!messages.?[payload == 'end'].empty" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byFirst" release-strategy-expression="size() == one.payload and groupId == 'k'" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byCondition" group-condition-supplier="condition"
    release-strategy-expression="condition == 'abc'" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="badRelease" release-strategy-expression="2 / (size() - 1) == 2" output-channel="out" discard-channel="discards"/>
  <int:aggregator input-channel="byClasses" correlation-strategy="byOrder" release-strategy="three" output-channel="out" discard-channel="discards"/>
  <bean id="byOrder" class="org.springframework.integration.aggregator.HeaderAttributeCorrelationStrategy"><constructor-arg value="order"/></bean>
  <bean id="three" class="org.springframework.integration.aggregator.MessageCountReleaseStrategy"><constructor-arg value="3"/></bean>
  <int:aggregator input-channel="byExpressionClasses" correlation-strategy="byLength" release-strategy="two" output-channel="out" discard-channel="discards"/>
  <bean id="byLength" class="org.springframework.integration.aggregator.ExpressionEvaluatingCorrelationStrategy">
    <constructor-arg value="payload.length()" type="java.lang.String"/>
  </bean>
  <bean id="two" class="org.springframework.integration.aggregator.ExpressionEvaluatingReleaseStrategy">
    <constructor-arg value="size() == 2" type="java.lang.String"/>
  </bean>
  <int:aggregator input-channel="strict" release-strategy="sequence" output-channel="out" discard-channel="discards"/>
  <bean id="sequence" class="org.springframework.integration.aggregator.SequenceSizeReleaseStrategy"/>
  <int:aggregator input-channel="simple" release-strategy="simpleSequence" output-channel="out" discard-channel="discards"/>
  <bean id="simpleSequence" class="org.springframework.integration.aggregator.SimpleSequenceSizeReleaseStrategy"/>
  <int:aggregator input-channel="counted" release-strategy="countOrAge" output-channel="out" discard-channel="discards"/>
  <bean id="countOrAge" class="org.springframework.integration.aggregator.TimeoutCountSequenceSizeReleaseStrategy">
    <constructor-arg value="2"/><constructor-arg value="60000"/>
  </bean>
  <int:aggregator input-channel="bounded" message-store="small" output-channel="out" discard-channel="discards"/>
  <bean id="small" class="org.springframework.integration.store.SimpleMessageStore"><constructor-arg value="2"/></bean>

  <int:chain input-channel="roundTrip"><int:splitter/><int:transformer expression="payload * 2"/><int:aggregator/></int:chain>
  <int:chain input-channel="nested" output-channel="out">
    <int:splitter/><int:splitter/><int:aggregator ref="grouper" method="sum"/><int:aggregator/>
  </int:chain>
  <int:chain input-channel="deep" output-channel="out">
    <int:splitter/><int:splitter/><int:splitter/><int:aggregator/><int:aggregator/><int:aggregator/>
  </int:chain>
  <int:chain input-channel="innerOnly" output-channel="out"><int:splitter/><int:splitter/><int:aggregator/></int:chain>
  <int:chain input-channel="unpopped" output-channel="out">
    <int:splitter/><int:splitter/><int:aggregator pop-sequence="false"/>
  </int:chain>
  <int:publish-subscribe-channel id="doubled"/>
  <int:bridge input-channel="doubled" output-channel="plain"/>
  <int:bridge input-channel="doubled" output-channel="plain"/>
  <beans profile="twoTimeouts">
    <int:aggregator input-channel="x" group-timeout="1" group-timeout-expression="1"/>
  </beans>
  <beans profile="twoStrategies">
    <int:aggregator input-channel="x" release-strategy="three" release-strategy-expression="true"/>
  </beans>
  <beans profile="noMethod">
    <int:aggregator input-channel="x" ref="grouper" method="missing"/>
  </beans>
</beans>
