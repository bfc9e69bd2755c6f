<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="flaky" class="fixtures.Flaky"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <bean id="recoverer" class="org.springframework.integration.handler.advice.ErrorMessageSendingRecoverer"><constructor-arg ref="failures"/></bean>
  <bean id="keys" class="fixtures.KeyHeader"/>
  <int:handler-retry-advice id="shared" max-retries="1"/>
  <bean id="twice" class="org.springframework.util.backoff.FixedBackOff"><constructor-arg value="1"/><constructor-arg value="2"/></bean>
  <int:service-activator input-channel="plain" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="once" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="shared"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="never" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="0"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="recovered" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="1" recovery-channel="failures"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="fixed" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="2"><int:fixed-back-off interval="5"/></int:retry-advice>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="growing" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="4"><int:exponential-back-off initial="2" multiplier="3" maximum="10" jitter="1"/></int:retry-advice>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="layers" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="1" recovery-channel="peel"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:transformer input-channel="peel" output-channel="out"
    expression="{payload.cause, payload.cause.cause, payload.cause.cause.cause, payload.cause.cause.cause.cause.message, originalMessage.payload}"/>
  <int:service-activator input-channel="refuse" ref="flaky" method="refuse"/>
  <int:service-activator input-channel="badRecovery" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="0" recovery-channel="refuse"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="badOutput" ref="flaky" method="work" output-channel="refuse">
    <int:request-handler-advice-chain>
      <int:retry-advice/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="nested" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="1"/>
      <int:retry-advice max-retries="2"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="asBean" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="backOff" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="backOff" ref="twice"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="elapsed" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="backOff"><bean class="org.springframework.util.backoff.ExponentialBackOff">
        <property name="initialInterval" value="2"/>
        <property name="multiplier" value="2"/>
        <property name="maxElapsedTime" value="10"/>
      </bean></property>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="fallback" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="recoveryCallback"><bean class="fixtures.Fallback"/></property>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <bean id="including" class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
    <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().backOff(@twice).includes(T(IllegalStateException)).build()}"/>
    <property name="recoveryCallback" ref="recoverer"/>
  </bean>
  <int:service-activator input-channel="included" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="including"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="notIncluded" ref="flaky" method="refuse" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="including"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="excluded" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().excludes(T(IllegalStateException)).build()}"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="stateful" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="backOff" ref="twice"/>
        <property name="stateKeyFunction" ref="keys"/>
        <property name="newMessagePredicate" ref="keys"/>
        <property name="recoveryCallback" ref="recoverer"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="statefulBare" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="backOff" ref="twice"/>
        <property name="stateKeyFunction" ref="keys"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="forgetful" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="backOff" ref="twice"/>
        <property name="stateKeyFunction" ref="keys"/>
        <property name="stateCacheSize" value="1"/>
        <property name="recoveryCallback" ref="recoverer"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="statefulExcluded" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().excludes(T(IllegalStateException)).build()}"/>
        <property name="stateKeyFunction" ref="keys"/>
        <property name="recoveryCallback" ref="recoverer"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="statefulNever" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().maxRetries(0).build()}"/>
        <property name="stateKeyFunction" ref="keys"/>
        <property name="recoveryCallback" ref="recoverer"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:transformer input-channel="transform" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain><ref bean="shared"/></int:request-handler-advice-chain>
  </int:transformer>
  <int:outbound-channel-adapter id="sink" ref="flaky" method="refuse">
    <int:request-handler-advice-chain><int:retry-advice recovery-channel="failures"/></int:request-handler-advice-chain>
  </int:outbound-channel-adapter>
  <int:service-activator input-channel="mustReply" ref="flaky" method="work" requires-reply="true">
    <int:request-handler-advice-chain><int:retry-advice recovery-channel="failures"/></int:request-handler-advice-chain>
  </int:service-activator>
</beans>
