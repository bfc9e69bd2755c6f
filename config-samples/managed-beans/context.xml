<?xml version="1.0" encoding="UTF-8"?>
<!-- Each line of input is litres poured into a tank. When the tank says that it is full, an operation drains it. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:context="http://www.springframework.org/schema/context"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-jmx="http://www.springframework.org/schema/integration/jmx"
       xmlns:int-stream="http://www.springframework.org/schema/integration/stream">

  <context:mbean-server/>
  <context:mbean-export default-domain="plant"/>
  <int-jmx:mbean-export default-domain="plant"/>

  <bean id="tank" class="Tank"/>

  <int-stream:stdin-channel-adapter id="lines" channel="poured">
    <int:poller fixed-delay="10" max-messages-per-poll="-1"/>
  </int-stream:stdin-channel-adapter>

  <int:service-activator id="pour" input-channel="poured" ref="tank" method="pour"/>

  <int-jmx:notification-listening-channel-adapter channel="full" object-name="plant:type=Tank,name=tank"/>

  <int:chain input-channel="full" output-channel="report">
    <int-jmx:operation-invoking-outbound-gateway object-name="plant:type=Tank,name=tank" operation-name="drain"/>
    <int:transformer expression="'Drained ' + payload + ' litres'"/>
  </int:chain>

  <int-stream:stdout-channel-adapter id="report" append-newline="true"/>
</beans>
