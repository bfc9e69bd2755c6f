<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="other"><int:queue/></int:channel>
  <bean id="probe" class="fixtures.Probe"/>
  <bean id="person" class="fixtures.Person"/>
  <bean id="expressionSource" class="org.springframework.integration.expression.ReloadableResourceBundleExpressionSource">
    <property name="basename" value="transforming/expressions"/>
  </bean>
  <int:header-enricher input-channel="plain" output-channel="out">
    <int:header name="x" value="1"/>
    <int:header name="y" expression="payload + '!'"/>
  </int:header-enricher>
  <int:header-enricher input-channel="overwrite" output-channel="out">
    <int:header name="x" value="new" overwrite="true"/>
    <int:header name="y" value="new"/>
  </int:header-enricher>
  <int:header-enricher input-channel="overwriteAll" default-overwrite="true" output-channel="out">
    <int:header name="x" value="new"/>
    <int:header name="y" value="new" overwrite="false"/>
  </int:header-enricher>
  <int:header-enricher input-channel="skipNull" output-channel="out">
    <int:header name="x" expression="null" overwrite="true"/>
  </int:header-enricher>
  <int:header-enricher input-channel="keepNull" should-skip-nulls="false" output-channel="out">
    <int:header name="x" expression="null" overwrite="true"/>
    <int:header name="y" expression="null"/>
  </int:header-enricher>
  <int:header-enricher input-channel="typed" output-channel="out">
    <int:header name="n" value="42" type="java.lang.Integer"/>
    <int:header name="b" value="true" type="java.lang.Boolean"/>
    <int:header name="d" value="1.5" type="java.lang.Double"/>
  </int:header-enricher>
  <int:header-enricher input-channel="typedResult" output-channel="out">
    <int:header name="n" expression="payload" type="java.lang.Long"/>
    <int:header name="s" expression="1 + 1" type="java.lang.String"/>
  </int:header-enricher>
  <int:header-enricher input-channel="blind" output-channel="out">
    <int:header name="a" value="1"/>
    <int:header name="b" expression="headers[a] ?: 'unseen'"/>
  </int:header-enricher>
  <int:header-enricher input-channel="twice" output-channel="out">
    <int:header name="a" value="first"/>
    <int:header name="a" value="second"/>
  </int:header-enricher>
  <int:header-enricher input-channel="lazy" output-channel="out">
    <int:header name="x" ref="probe" method="fail"/>
  </int:header-enricher>
  <int:header-enricher input-channel="beans" output-channel="out">
    <int:header name="a" ref="probe" method="shout"/>
    <int:header name="b" ref="person"/>
    <int:header name="c" method="shout"><bean class="fixtures.Probe"/></int:header>
    <int:header name="d"><bean class="fixtures.Person"/></int:header>
  </int:header-enricher>
  <int:header-enricher input-channel="mapped" ref="person" method="headersFor" output-channel="out">
    <int:header name="fromBean" value="child"/>
  </int:header-enricher>
  <int:header-enricher input-channel="known" output-channel="out">
    <int:correlation-id expression="payload"/>
    <int:priority value="7"/>
    <int:expiration-date value="4102444800000"/>
    <int:reply-channel ref="other"/>
    <int:error-channel value="other"/>
  </int:header-enricher>
  <int:header-enricher input-channel="priority" output-channel="out">
    <int:priority expression="payload"/>
  </int:header-enricher>
  <int:chain input-channel="redirected">
    <int:header-enricher><int:reply-channel ref="other"/></int:header-enricher>
    <int:transformer expression="payload + '!'"/>
  </int:chain>
  <int:header-enricher input-channel="stubborn"><int:reply-channel ref="other" overwrite="true"/></int:header-enricher>
  <int:chain input-channel="tokens">
    <int:header-enricher><int:header-channels-to-string/></int:header-enricher>
    <int:transformer expression="{headers.replyChannel instanceof T(String), headers.errorChannel instanceof T(String)}"/>
    <int:header-filter header-names="errorChannel"/>
    <int:splitter apply-sequence="false" expression="{payload}"/>
  </int:chain>
  <int:header-enricher input-channel="named" output-channel="out">
    <int:header-channels-to-string time-to-live-expression="1000"/>
  </int:header-enricher>
  <int:header-enricher input-channel="dynamicHeader" output-channel="out">
    <int:header name="x"><int:expression key="shout"/></int:header>
  </int:header-enricher>
  <int:transformer input-channel="dynamic" output-channel="out">
    <int:expression key="first" source="expressionSource"/>
  </int:transformer>
  <int:filter input-channel="dynamicFilter" output-channel="out">
    <int:expression key="long"/>
  </int:filter>
  <int:splitter input-channel="dynamicSplitter" output-channel="out">
    <int:expression key="parts"/>
  </int:splitter>
  <int:transformer input-channel="unknownKey" output-channel="out">
    <int:expression key="absent"/>
  </int:transformer>
  <int:header-filter input-channel="filtered" header-names="a*, *z,m" output-channel="out"/>
  <int:header-filter input-channel="literal" header-names="a*,b" pattern-match="false" output-channel="out"/>
  <int:header-filter input-channel="bare" header-names="*" output-channel="out"/>
  <int:header-filter input-channel="forgetsReply" header-names="replyChannel"/>
  <int:transformer input-channel="filterBean" output-channel="out">
    <bean class="org.springframework.integration.transformer.HeaderFilter"><constructor-arg value="a"/></bean>
  </int:transformer>
  <int:header-enricher input-channel="slip" output-channel="first"><int:routing-slip value="second; unslip"/></int:header-enricher>
  <int:transformer input-channel="first" expression="payload + 1"/>
  <int:transformer input-channel="second" expression="payload + 2"/>
  <int:header-filter input-channel="unslip" header-names="routingSlip" output-channel="out"/>
  <int:header-enricher input-channel="slipAtOnce"><int:routing-slip value="second; unslip"/></int:header-enricher>
  <beans profile="bad1">
    <int:header-enricher input-channel="bad"><int:header name="id" value="1"/></int:header-enricher>
  </beans>
  <beans profile="bad2">
    <int:header-enricher input-channel="bad"><int:header name="x"/></int:header-enricher>
  </beans>
  <beans profile="bad3">
    <int:header-enricher input-channel="bad"><int:header name="x" value="1" expression="2"/></int:header-enricher>
  </beans>
  <beans profile="bad4">
    <int:header-enricher input-channel="bad"><int:header name="x" value="1" method="shout"/></int:header-enricher>
  </beans>
  <beans profile="bad5">
    <int:header-enricher input-channel="bad"><int:header name="x" ref="probe" type="java.lang.String"/></int:header-enricher>
  </beans>
  <beans profile="bad6">
    <int:header-enricher input-channel="bad"><int:priority value="1" type="java.lang.Long"/></int:header-enricher>
  </beans>
  <beans profile="bad7">
    <int:header-enricher input-channel="bad"><int:priority value="high"/></int:header-enricher>
  </beans>
  <beans profile="bad8">
    <int:header-enricher input-channel="bad" ref="person"></int:header-enricher>
  </beans>
  <beans profile="bad9">
    <int:header-filter input-channel="bad" header-names="a,timestamp"/>
  </beans>
</beans>
