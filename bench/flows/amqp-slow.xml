<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:int-amqp="http://www.springframework.org/schema/integration/amqp" xmlns:rabbit="http://www.springframework.org/schema/rabbit">
  <rabbit:connection-factory id="rabbitConnectionFactory" addresses="${broker}" username="${login}" password="${password}"/>
  <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory"/>
  <int-amqp:inbound-channel-adapter channel="in" queue-names="${queues}.in"/>
  <int:service-activator input-channel="in" output-channel="out" ref="./slowly.ts"/>
  <int-amqp:outbound-channel-adapter id="out" routing-key="${queues}.out"/>
</beans>
