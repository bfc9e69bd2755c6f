<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="flaky" class="fixtures.Flaky"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:channel id="successes"><int:queue/></int:channel>
  <bean id="breaker" class="org.springframework.integration.handler.advice.RequestHandlerCircuitBreakerAdvice">
    <property name="threshold" value="2"/>
    <property name="halfOpenAfter" value="60000"/>
  </bean>
  <int:service-activator input-channel="guarded" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="breaker"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="guardedToo" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="breaker"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="quick" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerCircuitBreakerAdvice">
        <property name="threshold" value="2"/>
        <property name="halfOpenAfter" value="1500"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="retryAround" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <int:retry-advice/>
      <ref bean="breaker"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="retryWithin" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="breaker"/>
      <int:retry-advice max-retries="1"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <bean id="both" class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
    <property name="onSuccessExpressionString" value="'ok ' + payload"/>
    <property name="successChannel" ref="successes"/>
    <property name="onFailureExpressionString" value="'bad ' + payload"/>
    <property name="failureChannel" ref="failures"/>
  </bean>
  <int:service-activator input-channel="reported" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <ref bean="both"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="refuse" ref="flaky" method="refuse"/>
  <int:service-activator input-channel="badOutput" ref="flaky" method="work" output-channel="refuse">
    <int:request-handler-advice-chain>
      <ref bean="both"/>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="defaults" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="successChannelName" value="showSuccess"/>
        <property name="failureChannelName" value="showFailure"/>
        <property name="trapException" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:transformer input-channel="showSuccess" expression="{payload, inputMessage}" output-channel="successes"/>
  <int:transformer input-channel="showFailure" expression="{payload.evaluationResult, payload.cause}" output-channel="failures"/>
  <int:service-activator input-channel="replaced" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="onFailureExpressionString" value="#exception.cause.message"/>
        <property name="returnFailureExpressionResult" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="trapped" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="trapException" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="nulls" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="onSuccessExpressionString" value="null"/>
        <property name="successChannel" ref="successes"/>
        <property name="onFailureExpressionString" value="null"/>
        <property name="failureChannel" ref="failures"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="broken" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="onSuccessExpressionString" value="payload.nothing"/>
        <property name="successChannel" ref="successes"/>
        <property name="onFailureExpressionString" value="payload.nothing"/>
        <property name="failureChannelName" value="showFailure"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="propagated" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="onSuccessExpressionString" value="payload.nothing"/>
        <property name="propagateEvaluationFailures" value="true"/>
        <property name="failureChannel" ref="failures"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="badSuccessFlow" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="successChannelName" value="refuse"/>
        <property name="failureChannel" ref="failures"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="badFailureFlow" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="failureChannelName" value="refuse"/>
        <property name="trapException" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="ofExpression" expression="payload.nothing" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice">
        <property name="failureChannelName" value="showFailure"/>
        <property name="trapException" value="true"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="own" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="fixtures.Bracket"><constructor-arg value="a"/></bean>
      <bean class="fixtures.Bracket"><constructor-arg value="b"/></bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:chain input-channel="chained" output-channel="out">
    <int:service-activator ref="flaky" method="work">
      <int:request-handler-advice-chain><bean class="fixtures.Bracket"><constructor-arg value="a"/></bean></int:request-handler-advice-chain>
    </int:service-activator>
    <int:transformer expression="payload + '!'"/>
  </int:chain>
</beans>
