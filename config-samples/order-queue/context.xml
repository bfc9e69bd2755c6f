<?xml version="1.0" encoding="UTF-8"?>
<!--
  Prices the orders on a RabbitMQ queue. One that cannot be priced is tried three times, then dead-lettered.
  Each line of standard input is an order: echo '{"item":"kettle","quantity":2}' | si-run context.xml
-->
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-amqp="http://www.springframework.org/schema/integration/amqp"
  xmlns:int-stream="http://www.springframework.org/schema/integration/stream"
  xmlns:rabbit="http://www.springframework.org/schema/rabbit">

  <rabbit:connection-factory id="rabbitConnectionFactory" addresses="${broker:localhost}"
    username="${broker.user:guest}" password="${broker.password:guest}"/>
  <rabbit:admin connection-factory="rabbitConnectionFactory"/>
  <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory" mandatory="true"/>

  <rabbit:queue id="rejected" name="${shop:shop}.rejected"/>
  <rabbit:queue id="orders" name="${shop:shop}.orders">
    <rabbit:queue-arguments>
      <entry key="x-dead-letter-exchange" value=""/>
      <entry key="x-dead-letter-routing-key" value="#{rejected.name}"/>
    </rabbit:queue-arguments>
  </rabbit:queue>

  <int-stream:stdin-channel-adapter id="lines">
    <int:poller fixed-delay="50" max-messages-per-poll="-1"/>
  </int-stream:stdin-channel-adapter>
  <int-amqp:outbound-channel-adapter channel="lines" routing-key="#{orders.name}" wait-for-confirm="true"/>

  <int-amqp:inbound-channel-adapter channel="pricing" queue-names="#{orders.name}" prefetch-count="20" advice-chain="retry"/>
  <bean id="retry" class="org.springframework.amqp.rabbit.config.StatelessRetryOperationsInterceptorFactoryBean">
    <property name="retryPolicy">
      <bean class="org.springframework.retry.policy.SimpleRetryPolicy">
        <property name="maxAttempts" value="3"/>
      </bean>
    </property>
  </bean>

  <int:chain input-channel="pricing">
    <int:json-to-object-transformer/>
    <int:service-activator ref="price"/>
    <int-stream:stdout-channel-adapter append-newline="true"/>
  </int:chain>
</beans>
