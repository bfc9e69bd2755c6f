<beans xmlns="http://www.springframework.org/schema/beans" xmlns:rabbit="http://www.springframework.org/schema/rabbit">
  <rabbit:connection-factory id="rabbitConnectionFactory" host="127.0.0.1" port="${broker.port}"/>
  <rabbit:admin connection-factory="rabbitConnectionFactory"/>
  <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory" reply-timeout="30000"/>
</beans>
