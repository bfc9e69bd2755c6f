<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xmlns:util="http://www.springframework.org/schema/util"
  xmlns:p="http://www.springframework.org/schema/p"
  xmlns:c="http://www.springframework.org/schema/c"
  xsi:schemaLocation="http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd
    http://www.springframework.org/schema/util https://www.springframework.org/schema/util/spring-util.xsd">

  <!-- Any element of this namespace makes Spring set up the context that the cases are evaluated in. -->
  <int:channel id="unused"/>

  <util:list id="log"/>

  <beans profile="made">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" p:value-ref="c"/>
    <bean id="b" class="fixtures.Journal" c:_0="b" c:_1-ref="log" depends-on="d"/>
    <bean id="c" class="fixtures.Journal" c:_0="c" c:_1-ref="log"/>
    <bean id="d" class="fixtures.Journal" c:_0="d" c:_1-ref="log"/>
  </beans>
  <beans profile="init">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" p:value="1" init-method="open"/>
  </beans>
  <beans profile="init-once">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" init-method="afterPropertiesSet"/>
  </beans>
  <beans profile="lazy">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" lazy-init="true"/>
  </beans>
  <beans profile="prototype">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" scope="prototype"/>
  </beans>
  <beans profile="circle">
    <bean id="a" class="fixtures.Journal" c:_0="a" c:_1-ref="log" p:value-ref="b"/>
    <bean id="b" class="fixtures.Journal" c:_0="b" c:_1-ref="log" p:value-ref="a"/>
  </beans>
  <beans profile="override">
    <bean id="base" abstract="true" class="fixtures.Person" p:name="base" p:age="3"/>
    <bean id="x" parent="base" p:name="child"/>
  </beans>
  <beans profile="inherit-lazy">
    <bean id="base" class="fixtures.Journal" c:_0="base" c:_1-ref="log" lazy-init="true"/>
    <bean id="x" parent="base" c:_0="x"/>
  </beans>
  <beans profile="parent-alias">
    <bean name="base,other" abstract="true" class="fixtures.Person" p:age="3"/>
    <alias name="other" alias="third"/>
    <bean id="x" parent="third"/>
  </beans>
  <beans profile="merge">
    <bean id="base" abstract="true" class="fixtures.Journal" c:_0="base" c:_1-ref="log"><property name="value"><map><entry key="a" value="1"/><entry key="b" value="2"/></map></property></bean>
    <bean id="x" parent="base"><property name="value"><map merge="true"><entry key="b" value="3"/></map></property></bean>
  </beans>
  <beans profile="numbers">
    <bean id="x" class="fixtures.Person" p:age=" +7 "/>
  </beans>
  <beans profile="hex">
    <bean id="x" class="fixtures.Person" p:age="0x1F"/>
  </beans>
  <beans profile="not-number">
    <bean id="x" class="fixtures.Person" p:age="7 years"/>
  </beans>
  <beans profile="empty-number">
    <bean id="x" class="fixtures.Person" p:age=""/>
  </beans>
  <beans profile="flags">
    <bean id="x" class="fixtures.Person" p:active="YES"/>
  </beans>
  <beans profile="nested">
    <bean id="x" class="fixtures.Person"><property name="home.city" value="Oslo"/><property name="home.floor" value="2"/></bean>
  </beans>
  <beans profile="capital">
    <bean id="x" class="fixtures.Person"><property name="Age" value="4"/></bean>
  </beans>
  <beans profile="spaces">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><list><value> a </value><props><prop key="k"> b </prop></props><value/></list></property></bean>
  </beans>
  <beans profile="typed">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><list value-type="java.lang.Integer"><value>1</value><value type="java.lang.String">2</value><value type="boolean">on</value><null/></list></property></bean>
  </beans>
  <beans profile="typed-entry">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><map value-type="java.lang.Integer"><entry key="a" value="1"/><entry key="b" value="2" value-type="java.lang.String"/></map></property></bean>
  </beans>
  <beans profile="typed-ref">
    <bean id="s" class="java.lang.String" c:_0="5"/>
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><list value-type="java.lang.Integer"><ref bean="s"/><value>6</value></list></property></bean>
  </beans>
  <beans profile="set">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><set><value>b</value><value>a</value><value>b</value></set></property></bean>
  </beans>
  <beans profile="number-keys">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log"><property name="value"><map><entry key="20" value="a"/><entry key="3" value="b"/></map></property></bean>
  </beans>
  <beans profile="sorted">
    <util:map id="x" map-class="java.util.TreeMap"><entry key="9" value="a"/><entry key="10" value="b"/></util:map>
  </beans>
  <beans profile="constant">
    <util:constant static-field="java.lang.Integer.MAX_VALUE"/>
    <util:list id="x"><ref bean="java.lang.Integer.MAX_VALUE"/></util:list>
  </beans>
  <beans profile="static">
    <bean id="x" class="fixtures.Person" factory-method="join"><constructor-arg index="1" value="b"/><constructor-arg value="a"/></bean>
  </beans>
  <beans profile="expression">
    <bean id="y" class="fixtures.Person" p:age="20"/>
    <bean id="x" class="fixtures.Person" p:age="#{y.age * 2}" p:name="#{y.age} and #{null}#{y.active}"/>
  </beans>
  <beans profile="expression-null">
    <bean id="x" class="fixtures.Journal" c:_0="x" c:_1-ref="log" p:value="#{null}"/>
  </beans>
  <beans profile="unnamed">
    <bean class="fixtures.Person" p:age="5"/>
    <util:list id="x"><ref bean="fixtures.Person"/></util:list>
  </beans>
</beans>
