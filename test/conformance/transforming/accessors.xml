<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <bean id="json" class="org.springframework.integration.json.JacksonPropertyAccessor"/>
  <int:transformer input-channel="member" expression="payload.a.b + payload.list[1].c" output-channel="out"/>
  <int:transformer input-channel="missing" expression="{payload.none ?: 'no', payload.a.none ?: 'no', payload.none?.deeper ?: 'no'}" output-channel="out"/>
  <int:transformer input-channel="shadow" expression="payload.empty" output-channel="out"/>
  <int:transformer input-channel="selected" expression="payload.list.?[n != null].![n]" output-channel="out"/>
  <int:transformer input-channel="indexed" expression="payload.list[headers.at]" output-channel="out"/>
  <int:chain input-channel="listTree" output-channel="out">
    <int:object-to-json-transformer result-type="NODE"/>
    <int:transformer expression="{payload[-1], payload[5] ?: 'no'}"/>
    <int:header-filter header-names="json*"/>
  </int:chain>
  <int:chain input-channel="tree" output-channel="out">
    <int:object-to-json-transformer result-type="NODE"/>
    <int:transformer expression="{payload.a.b, payload.none ?: 'no'}"/>
    <int:header-filter header-names="json*"/>
  </int:chain>
  <int:spel-property-accessors>
    <int:index-accessors><bean id="index" class="org.springframework.integration.json.JacksonIndexAccessor"/></int:index-accessors>
    <ref bean="json"/>
  </int:spel-property-accessors>
</beans>
