<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:task="http://www.springframework.org/schema/task"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/task https://www.springframework.org/schema/task/spring-task.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <bean id="flaky" class="fixtures.Flaky"/>
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="failures"><int:queue/></int:channel>

  <int:service-activator input-channel="limited" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RateLimiterRequestHandlerAdvice">
        <constructor-arg value="#{T(io.github.resilience4j.ratelimiter.RateLimiterConfig).custom().limitForPeriod(2).limitRefreshPeriod(T(java.time.Duration).ofMillis(600000)).timeoutDuration(T(java.time.Duration).ofMillis(0)).build()}"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="patient" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RateLimiterRequestHandlerAdvice">
        <constructor-arg value="#{T(io.github.resilience4j.ratelimiter.RateLimiterConfig).custom().limitForPeriod(2).limitRefreshPeriod(T(java.time.Duration).ofMillis(100)).timeoutDuration(T(java.time.Duration).ofMillis(20000)).build()}"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="built" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().delay(T(java.time.Duration).ZERO).maxRetries(5).build()}"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <int:service-activator input-channel="timed" ref="flaky" method="work" output-channel="out">
    <int:request-handler-advice-chain>
      <bean class="org.springframework.integration.handler.advice.RequestHandlerRetryAdvice">
        <property name="retryPolicy" value="#{T(org.springframework.core.retry.RetryPolicy).builder().delay(T(java.time.Duration).ofSeconds(20)).timeout(T(java.time.Duration).ofSeconds(10)).build()}"/>
      </bean>
    </int:request-handler-advice-chain>
  </int:service-activator>
  <bean id="trigger" class="org.springframework.integration.util.DynamicPeriodicTrigger">
    <constructor-arg name="duration" value="#{T(java.time.Duration).ofSeconds(5)}"/>
  </bean>
</beans>
