<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:object-to-map-transformer input-channel="flat" output-channel="out"/>
  <int:object-to-map-transformer input-channel="deep" flatten="false" output-channel="out"/>
  <int:chain input-channel="personToMap" output-channel="out">
    <int:transformer expression="new fixtures.Person()"/>
    <int:object-to-map-transformer/>
  </int:chain>
  <int:map-to-object-transformer input-channel="toPerson" type="fixtures.Person" output-channel="out"/>
  <bean id="template" class="fixtures.Person" scope="prototype"><property name="name" value="Preset"/></bean>
  <bean id="single" class="fixtures.Person"/>
  <int:map-to-object-transformer input-channel="toBean" ref="template" output-channel="out"/>
  <int:chain input-channel="mapAndBack" output-channel="out">
    <int:map-to-object-transformer type="fixtures.Person"/>
    <int:object-to-map-transformer/>
    <int:map-to-object-transformer type="fixtures.Person"/>
  </int:chain>
  <int:object-to-string-transformer input-channel="text" output-channel="out"/>
  <int:object-to-string-transformer input-channel="latin" charset="ISO-8859-1" output-channel="out"/>
  <int:transformer input-channel="textBean" output-channel="out">
    <bean class="org.springframework.integration.transformer.ObjectToStringTransformer"><constructor-arg value="ISO-8859-1"/></bean>
  </int:transformer>
  <int:stream-transformer input-channel="stream" output-channel="out"/>
  <int:syslog-to-map-transformer input-channel="syslog" output-channel="out"/>
  <int:chain input-channel="serialized" output-channel="out">
    <int:payload-serializing-transformer/>
    <int:payload-deserializing-transformer allow-list="java.*"/>
  </int:chain>
  <int:chain input-channel="allowed" output-channel="out">
    <int:map-to-object-transformer type="fixtures.Person"/>
    <int:payload-serializing-transformer/>
    <int:payload-deserializing-transformer allow-list="fixtures.*,java.*"/>
  </int:chain>
  <int:chain input-channel="forbidden" output-channel="out">
    <int:map-to-object-transformer type="fixtures.Person"/>
    <int:payload-serializing-transformer/>
    <int:payload-deserializing-transformer allow-list="java.*"/>
  </int:chain>
  <int:payload-deserializing-transformer input-channel="deserialize" allow-list="java.*" output-channel="out"/>
  <int:spel-function id="greet" class="fixtures.Person" method="greet"/>
  <int:spel-function id="pair" class="fixtures.Person" method="join(java.lang.String, java.lang.String)"/>
  <int:transformer input-channel="functions" expression="#pair(#greet(payload), 'b')" output-channel="out"/>
  <int:spel-function id="capital" class="org.springframework.util.StringUtils" method="capitalize"/>
  <int:transformer input-channel="library" expression="#capital(payload)" output-channel="out"/>
  <int:channel id="found"><int:queue/></int:channel>
  <int:transformer input-channel="listed" expression="payload.![filename + ' ' + contentLength()]" output-channel="found"/>
  <beans profile="once">
    <int:resource-inbound-channel-adapter channel="listed" pattern="classpath:transforming/*.properties"><int:poller fixed-delay="60000" max-messages-per-poll="2"/></int:resource-inbound-channel-adapter>
  </beans>
  <beans profile="always">
    <int:resource-inbound-channel-adapter channel="listed" pattern="classpath:transforming/expr*.properties" filter=""><int:poller fixed-delay="60000" max-messages-per-poll="2"/></int:resource-inbound-channel-adapter>
  </beans>
  <beans profile="bad1">
    <int:map-to-object-transformer input-channel="bad" ref="single"/>
  </beans>
  <beans profile="bad2">
    <int:map-to-object-transformer input-channel="bad" ref="template" type="fixtures.Person"/>
  </beans>
  <beans profile="bad3">
    <int:spel-function id="bad" class="fixtures.Person" method="headersFor"/>
  </beans>
</beans>
