<?xml version="1.0" encoding="UTF-8"?>
<!--
  Each order is split into drinks, which are made at two stations, then put together on one tray.

    si-run config-samples/coffee-shop/context.xml -D orders=100

  It serves the orders, then waits for Ctrl-C. With the until-idle option it exits once the last tray is out.
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-stream="http://www.springframework.org/schema/integration/stream">

  <bean id="till" class="Till">
    <property name="orders" value="${orders:100}"/>
  </bean>

  <int:poller default="true" fixed-delay="10" receive-timeout="100" max-messages-per-poll="-1"/>

  <int:inbound-channel-adapter channel="orders" ref="till" method="nextOrder"/>

  <int:splitter input-channel="orders" expression="payload.drinks" output-channel="drinks"/>

  <int:router input-channel="drinks" expression="payload.iced">
    <int:mapping value="true" channel="coldStation"/>
    <int:mapping value="false" channel="hotStation"/>
  </int:router>

  <!-- When a station has ten drinks waiting, the till waits too. -->
  <int:channel id="hotStation"><int:queue capacity="10"/></int:channel>
  <int:channel id="coldStation"><int:queue capacity="10"/></int:channel>

  <int:service-activator input-channel="hotStation" ref="barista" method="brew" output-channel="cups"/>
  <int:service-activator input-channel="coldStation" ref="barista" method="shake" output-channel="cups"/>

  <int:aggregator input-channel="cups" ref="waiter" output-channel="trays" expire-groups-upon-completion="true"/>

  <int-stream:stdout-channel-adapter id="trays" append-newline="true"/>
</beans>
