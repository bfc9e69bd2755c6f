<?xml version="1.0" encoding="UTF-8"?>
<!--
  A handler asks an unreliable warehouse through a gateway. Each request is retried, and one that keeps failing gets an
  answer from the error flow. Run it with the command in the description below.
-->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <description>
    si-run send config-samples/stock-check/context.xml baskets --payload 'lamp kettle anvil'
  </description>

  <int:channel id="baskets"/>
  <int:service-activator input-channel="baskets">
    <bean class="shop.Checkout">
      <property name="stock" ref="stock"/>
    </bean>
  </int:service-activator>

  <int:gateway id="stock" service-interface="shop.Stock" error-channel="unanswered"/>

  <int:service-activator input-channel="lookups" ref="warehouse">
    <int:request-handler-advice-chain>
      <int:retry-advice max-retries="2">
        <int:exponential-back-off initial="20" multiplier="2"/>
      </int:retry-advice>
    </int:request-handler-advice-chain>
  </int:service-activator>

  <int:transformer input-channel="unanswered" expression="payload.failedMessage.payload + ': ask again later'"/>
</beans>
