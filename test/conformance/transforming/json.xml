<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:object-to-json-transformer input-channel="write" output-channel="out"/>
  <int:object-to-json-transformer input-channel="typed" content-type="text/x-json" output-channel="out"/>
  <int:object-to-json-transformer input-channel="untyped" content-type="" output-channel="out"/>
  <int:object-to-json-transformer input-channel="bytes" result-type="BYTES" output-channel="out"/>
  <int:object-to-json-transformer input-channel="node" result-type="NODE" output-channel="out"/>
  <int:chain input-channel="writePerson" output-channel="out">
    <int:transformer expression="new fixtures.Person()"/>
    <int:object-to-json-transformer/>
  </int:chain>
  <int:chain input-channel="library" output-channel="out">
    <int:transformer expression="{new java.math.BigDecimal('12345678901234567890.10'), new java.util.Date(86400000L), T(java.time.LocalDate).parse('2030-01-02'), T(java.time.Instant).ofEpochMilli(1500)}"/>
    <int:object-to-json-transformer/>
    <int:header-filter header-names="json*"/>
  </int:chain>
  <int:json-to-object-transformer input-channel="read" output-channel="out"/>
  <int:json-to-object-transformer input-channel="readPerson" type="fixtures.Person" output-channel="out"/>
  <int:json-to-object-transformer input-channel="readPeople" type="fixtures.Person[]" output-channel="out"/>
  <int:json-to-object-transformer input-channel="readMap" type="java.util.Map" output-channel="out"/>
  <int:json-to-object-transformer input-channel="chosen" type="java.util.Map" value-type-expression="headers[person] ? T(org.springframework.core.ResolvableType).forClass(T(fixtures.Person)) : null" output-channel="out"/>
  <int:json-to-object-transformer input-channel="generic" value-type-expression="T(org.springframework.core.ResolvableType).forClassWithGenerics(T(java.util.List), T(fixtures.Person))" output-channel="out"/>
  <int:chain input-channel="both" output-channel="out">
    <int:object-to-json-transformer/>
    <int:json-to-object-transformer/>
  </int:chain>
  <int:transformer input-channel="writeBean" output-channel="out">
    <bean class="org.springframework.integration.json.ObjectToJsonTransformer"><property name="contentType" value="a/b"/></bean>
  </int:transformer>
  <int:transformer input-channel="readBean" output-channel="out">
    <bean class="org.springframework.integration.json.JsonToObjectTransformer"><constructor-arg name="targetClass" value="fixtures.Person"/></bean>
  </int:transformer>
  <bean id="jackson" class="tools.jackson.databind.json.JsonMapper"/>
  <bean id="mapper" class="org.springframework.integration.support.json.JacksonJsonObjectMapper"><constructor-arg ref="jackson"/></bean>
  <int:json-to-object-transformer input-channel="mapped" type="fixtures.Person" object-mapper="mapper" output-channel="out"/>
  <int:transformer input-channel="byHand" expression="@jackson.writeValueAsString(@jackson.readValue(payload, T(java.util.Map)))" output-channel="out"/>
</beans>
