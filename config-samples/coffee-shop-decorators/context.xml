<?xml version="1.0" encoding="UTF-8"?>
<!--
  The coffee shop, with its flow in the decorators of the classes in shop/.

    si-run config-samples/coffee-shop-decorators/context.xml -D orders=100

  It serves the orders, then waits for Ctrl-C. With the until-idle option it exits once the last tray is out.
-->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:context="http://www.springframework.org/schema/context"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:int-stream="http://www.springframework.org/schema/integration/stream">

  <context:component-scan base-package="shop"/>
  <int:annotation-config/>

  <int-stream:stdout-channel-adapter id="trays" append-newline="true"/>
</beans>
