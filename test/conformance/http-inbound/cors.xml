<?xml version="1.0" encoding="UTF-8"?>
<!-- Cross-origin requests and their preflights. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:int="http://www.springframework.org/schema/integration"
       xmlns:util="http://www.springframework.org/schema/util"
       xmlns:web="http://www.springframework.org/schema/integration/http"
       xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
         http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
         http://www.springframework.org/schema/integration/http https://www.springframework.org/schema/integration/http/spring-integration-http.xsd">

  <int:bridge input-channel="in"/>
  <int:bridge input-channel="inOnly" output-channel="nullChannel"/>

  <web:inbound-gateway path="/none" request-channel="in" payload-expression="'x'"/>
  <web:inbound-gateway path="/open" request-channel="in" payload-expression="'x'">
    <web:cross-origin/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/strict" request-channel="in" payload-expression="'x'" supported-methods="GET,PUT,DELETE">
    <web:cross-origin origin="https://a.test,https://b.test" method="GET,PUT" allowed-headers="X-Key" exposed-headers="X-Total,X-Page" allow-credentials="true" max-age="60"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/patterns" request-channel="in" payload-expression="'x'">
    <web:cross-origin origin-patterns="https://*.a.test,http://b.test:[81],http://c.test:[*]"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/conditions" request-channel="in" payload-expression="'x'" supported-methods="POST">
    <web:request-mapping consumes="application/json" headers="X-Key"/>
    <web:cross-origin origin="*" max-age="-1"/>
  </web:inbound-gateway>
  <web:inbound-gateway path="/no-credentials" request-channel="in" payload-expression="'x'">
    <web:cross-origin origin="https://a.test" allow-credentials="false"/>
  </web:inbound-gateway>
</beans>
