<?xml version="1.0" encoding="UTF-8"?>
<!-- Temperatures arrive by MQTT. Redis keeps the latest of each bed, and a bed that is too hot has its vent opened. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
    xmlns:int-mqtt="http://www.springframework.org/schema/integration/mqtt"
    xmlns:int-redis="http://www.springframework.org/schema/integration/redis"
    xmlns:context="http://www.springframework.org/schema/context">
  <description>
    With Mosquitto and Redis on this machine:

    si-run config-samples/greenhouse/context.xml
    mosquitto_pub -q 1 -t greenhouse/basil/heat -m 31.5
    redis-cli hgetall greenhouse:latest
  </description>

  <context:property-placeholder/>

  <bean id="redisConnectionFactory" class="org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory">
    <property name="hostName" value="${redis.host:127.0.0.1}"/>
    <property name="port" value="${redis.port:6379}"/>
  </bean>

  <!-- The session lasts, so the broker keeps what is published while this is not running. -->
  <bean id="broker" class="org.springframework.integration.mqtt.core.DefaultMqttPahoClientFactory">
    <property name="connectionOptions">
      <bean class="org.eclipse.paho.client.mqttv3.MqttConnectOptions">
        <property name="serverURIs" value="${mqtt.url:tcp://127.0.0.1:1883}"/>
        <property name="cleanSession" value="false"/>
      </bean>
    </property>
  </bean>

  <int-mqtt:message-driven-channel-adapter id="readings" client-factory="broker" client-id="${site:greenhouse}-in"
      topics="${site:greenhouse}/+/heat" qos="1"/>

  <!-- A reading that is no number is dropped, or it would hold up the rest. One that Redis cannot take is tried again. -->
  <int:chain input-channel="readings" output-channel="checked">
    <int:transformer expression="payload.trim()"/>
    <int:filter expression="payload matches '-?\d+(\.\d+)?'" discard-channel="unreadable"/>
    <int:header-enricher>
      <int:header name="bed" expression="headers.mqtt_receivedTopic.split('/')[1]"/>
    </int:header-enricher>
  </int:chain>
  <int:logging-channel-adapter id="unreadable" level="WARN" expression="'No temperature on ' + headers.mqtt_receivedTopic"/>

  <int:publish-subscribe-channel id="checked"/>
  <int-redis:store-outbound-channel-adapter channel="checked" order="1" key="${site:greenhouse}:latest"
      collection-type="MAP" map-key-expression="headers.bed"/>

  <int:chain input-channel="checked" order="2">
    <int:filter expression="new Double(payload) > 30" discard-channel="nullChannel"/>
    <int:transformer expression="'open'"/>
    <int-mqtt:outbound-channel-adapter client-factory="broker" client-id="${site:greenhouse}-out" default-qos="1"
        topic-expression="'${site:greenhouse}/' + headers.bed + '/vent'"/>
  </int:chain>
</beans>
