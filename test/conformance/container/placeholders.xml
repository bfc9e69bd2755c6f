<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:util="http://www.springframework.org/schema/util"
  xmlns:context="http://www.springframework.org/schema/context"
  xmlns:p="http://www.springframework.org/schema/p"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd
    http://www.springframework.org/schema/context https://www.springframework.org/schema/context/spring-context.xsd">

  <!-- Any element of this namespace makes Spring set up the context that the cases are evaluated in. -->
  <int:channel id="unused"/>

  <beans profile="defaults">
    <util:properties id="props"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${none:}</value><value>${none:http://h:1/x}</value><value>${none:{y}}</value><value>${a:2}</value></util:list>
  </beans>
  <beans profile="nested">
    <util:properties id="props"><prop key="which">b</prop><prop key="b">${c}-${none:${c}}</prop><prop key="c">3</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${${which}}</value></util:list>
  </beans>
  <beans profile="unclosed">
    <util:properties id="props"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${a</value><value>$a</value><value>${a}}</value><value>$${a}</value></util:list>
  </beans>
  <beans profile="escaped">
    <util:properties id="props"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>\${a}</value><value>${a}\${a}</value></util:list>
  </beans>
  <beans profile="colon-key">
    <util:properties id="props"><prop key="a:b">1</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${a:b}</value><value>${a\:b}</value></util:list>
  </beans>
  <beans profile="missing">
    <util:properties id="props"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${none}</value></util:list>
  </beans>
  <beans profile="circular">
    <util:properties id="props"><prop key="a">${b}</prop><prop key="b">${a}</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${a}</value></util:list>
  </beans>
  <beans profile="ignored">
    <util:properties id="props"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="props" ignore-unresolvable="true"/>
    <util:list id="x"><value>${none}-${a}</value></util:list>
  </beans>
  <beans profile="ordered">
    <util:properties id="one"><prop key="a">late</prop><prop key="b">late</prop></util:properties>
    <context:property-placeholder properties-ref="one" order="2"/>
    <util:properties id="two"><prop key="a">early</prop></util:properties>
    <context:property-placeholder properties-ref="two" order="1" ignore-unresolvable="true"/>
    <util:list id="x"><value>${a}</value><value>${b}</value></util:list>
  </beans>
  <beans profile="last-strict">
    <util:properties id="one"><prop key="a">1</prop></util:properties>
    <context:property-placeholder properties-ref="one" ignore-unresolvable="true"/>
    <util:properties id="two"><prop key="b">2</prop></util:properties>
    <context:property-placeholder properties-ref="two"/>
    <util:list id="x"><value>${none}</value></util:list>
  </beans>
  <beans profile="expression">
    <util:properties id="props"><prop key="n">4</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <util:list id="x"><value>${none:#{1 + 2}}</value><value>#{${n} * 2}</value><value>${none:#{null}}</value></util:list>
  </beans>
  <beans profile="names">
    <util:properties id="props"><prop key="type">fixtures.Person</prop><prop key="bean">y</prop><prop key="key">k</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <bean id="y" class="${type}" p:age="1"/>
    <util:map id="x"><entry key="${key}" value-ref="${bean}"/></util:map>
  </beans>
  <beans profile="parent">
    <util:properties id="props"><prop key="base">y</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <bean id="y" class="fixtures.Person" p:age="1"/>
    <bean id="x" parent="${base}"/>
  </beans>
  <beans profile="alias">
    <util:properties id="props"><prop key="chosen">y</prop></util:properties>
    <context:property-placeholder properties-ref="props"/>
    <bean id="y" class="fixtures.Person" p:age="1"/>
    <alias name="${chosen}" alias="x"/>
  </beans>
</beans>
