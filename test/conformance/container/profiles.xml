<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">

  <int:publish-subscribe-channel id="in"/>
  <int:channel id="out"><int:queue/></int:channel>

  <beans profile="default">
    <int:transformer input-channel="in" output-channel="out" expression="'default'"/>
  </beans>
  <beans profile="a, b;c d">
    <int:transformer input-channel="in" output-channel="out" expression="'a, b;c d'"/>
  </beans>
  <beans profile="!a">
    <int:transformer input-channel="in" output-channel="out" expression="'!a'"/>
  </beans>
  <beans profile="a &amp; e">
    <int:transformer input-channel="in" output-channel="out" expression="'a &amp; e'"/>
  </beans>
  <beans profile="a|b">
    <int:transformer input-channel="in" output-channel="out" expression="'a|b'"/>
  </beans>
  <beans profile="a,b">
    <beans profile="!b">
      <int:transformer input-channel="in" output-channel="out" expression="'nested'"/>
    </beans>
  </beans>
</beans>
