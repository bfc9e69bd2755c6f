<?xml version="1.0" encoding="UTF-8"?>
<!-- Screens payments from one topic into two others. One that makes no sense goes to the dead-letter topic. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-kafka="http://www.springframework.org/schema/integration/kafka"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With a broker on this machine:

    si-run config-samples/kafka-payments/context.xml
    echo '{"account":"A-17","amount":2500}' | kafka-console-producer.sh --bootstrap-server 127.0.0.1:9092 --topic payments
    kafka-console-consumer.sh --bootstrap-server 127.0.0.1:9092 --topic payments-held --from-beginning
  </description>

  <context:property-placeholder/>

  <bean id="consumers" class="org.springframework.kafka.core.DefaultKafkaConsumerFactory">
    <constructor-arg>
      <map>
        <entry key="bootstrap.servers" value="${kafka.servers:127.0.0.1:9092}"/>
        <entry key="group.id" value="screening"/>
        <entry key="auto.offset.reset" value="earliest"/>
        <entry key="key.deserializer" value="org.apache.kafka.common.serialization.StringDeserializer"/>
        <entry key="value.deserializer" value="org.springframework.kafka.support.serializer.JacksonJsonDeserializer"/>
      </map>
    </constructor-arg>
  </bean>

  <bean id="template" class="org.springframework.kafka.core.KafkaTemplate">
    <constructor-arg>
      <bean class="org.springframework.kafka.core.DefaultKafkaProducerFactory">
        <constructor-arg>
          <map>
            <entry key="bootstrap.servers" value="${kafka.servers:127.0.0.1:9092}"/>
            <entry key="key.serializer" value="org.apache.kafka.common.serialization.StringSerializer"/>
            <entry key="value.serializer" value="org.springframework.kafka.support.serializer.JacksonJsonSerializer"/>
          </map>
        </constructor-arg>
      </bean>
    </constructor-arg>
  </bean>

  <bean id="payments" class="org.springframework.kafka.listener.ConcurrentMessageListenerContainer">
    <constructor-arg ref="consumers"/>
    <constructor-arg>
      <bean class="org.springframework.kafka.listener.ContainerProperties">
        <constructor-arg type="java.lang.String[]" value="payments"/>
      </bean>
    </constructor-arg>
    <property name="concurrency" value="4"/>
    <property name="commonErrorHandler">
      <bean class="org.springframework.kafka.listener.DefaultErrorHandler">
        <constructor-arg>
          <bean class="org.springframework.kafka.listener.DeadLetterPublishingRecoverer">
            <constructor-arg ref="template"/>
          </bean>
        </constructor-arg>
      </bean>
    </property>
  </bean>

  <int-kafka:message-driven-channel-adapter listener-container="payments" channel="arrived"/>

  <int:channel id="arrived"/>

  <!-- The account is the key, so each account's payments stay in order. -->
  <int-kafka:outbound-channel-adapter channel="arrived" kafka-template="template"
      topic-expression="payload['amount'] > 1000 ? 'payments-held' : 'payments-cleared'"
      message-key-expression="payload['account']"/>
</beans>
