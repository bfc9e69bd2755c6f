<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean class="org.springframework.context.support.PropertySourcesPlaceholderConfigurer"/>
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="transactionManager" class="fixtures.Books"/>
  <bean id="pseudo" class="org.springframework.integration.transaction.PseudoTransactionManager"/>
  <bean id="pool" class="org.springframework.core.task.SimpleAsyncTaskExecutor"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:service-activator input-channel="outer" output-channel="${next:inner}" expression="@transactionManager.note('outer')">
    <int:transactional/>
  </int:service-activator>
  <int:service-activator input-channel="inner" output-channel="${last:nullChannel}" expression="@transactionManager.note('inner')">
    <int:transactional propagation="${propagation:REQUIRED}"/>
  </int:service-activator>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:publish-subscribe-channel id="forgiving" ignore-failures="true"/>
  <int:bridge input-channel="forgiving" output-channel="inner"/>
  <int:channel id="handedOff"><int:dispatcher task-executor="pool"/></int:channel>
  <int:service-activator input-channel="handedOff" output-channel="out" expression="payload">
    <int:transactional propagation="NEVER"/>
  </int:service-activator>
  <int:transformer input-channel="strict" output-channel="out" expression="payload">
    <int:transactional isolation="SERIALIZABLE" read-only="true" timeout="5"/>
  </int:transformer>

  <int:delayer id="delayer" input-channel="delayed" output-channel="inner" default-delay="50"><int:transactional/></int:delayer>
  <int:aggregator input-channel="parts" output-channel="inner" correlation-strategy-expression="1" release-strategy-expression="false"
    group-timeout="50" send-partial-result-on-expiry="true"><int:expire-transactional/></int:aggregator>

  <int:channel id="polled"><int:queue/></int:channel>
  <int:filter input-channel="polled" output-channel="out" expression="payload != 'bad'" throw-exception-on-rejection="true">
    <int:poller fixed-delay="10" error-channel="failures">
      <int:transactional transaction-manager="pseudo" synchronization-factory="${factory:steps}"/>
    </int:poller>
  </int:filter>
  <int:transaction-synchronization-factory id="steps">
    <int:before-commit expression="payload == 'late' ? 1 / 0 : 'before ' + payload" channel="out"/>
    <int:after-commit expression="payload == 'quiet' ? null : 'committed ' + payload" channel="out"/>
    <int:after-rollback channel="out"/>
  </int:transaction-synchronization-factory>
  <bean id="asBeans" class="org.springframework.integration.transaction.DefaultTransactionSynchronizationFactory">
    <constructor-arg>
      <bean class="org.springframework.integration.transaction.ExpressionEvaluatingTransactionSynchronizationProcessor">
        <property name="afterCommitChannel" ref="out"/>
      </bean>
    </constructor-arg>
  </bean>
</beans>
