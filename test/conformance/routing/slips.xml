<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="other"><int:queue/></int:channel>

  <int:service-activator input-channel="one" expression="payload + '1'"/>
  <int:service-activator input-channel="two" expression="payload + '2'"/>
  <int:service-activator input-channel="fixed" expression="payload + 'f'" output-channel="two"/>
  <int:filter input-channel="check" expression="payload != 'no'"/>
  <int:splitter input-channel="split" delimiters=","/>
  <int:chain input-channel="both">
    <int:transformer expression="payload + 'c'"/>
    <int:transformer expression="payload + 'd'"/>
  </int:chain>
  <bean id="untilLong" class="org.springframework.integration.routingslip.ExpressionEvaluatingRoutingSlipRouteStrategy">
    <constructor-arg type="java.lang.String" value="request.payload.length() &lt; 3 ? 'one' : null"/>
  </bean>

  <int:header-enricher input-channel="listed"><int:routing-slip value="one; two; out"/></int:header-enricher>
  <int:header-enricher input-channel="short"><int:routing-slip value="two;one"/></int:header-enricher>
  <int:header-enricher input-channel="detour"><int:routing-slip value="fixed; one; out"/></int:header-enricher>
  <int:header-enricher input-channel="filtered"><int:routing-slip value="check; out"/></int:header-enricher>
  <int:header-enricher input-channel="splitting"><int:routing-slip value="split; one; out"/></int:header-enricher>
  <int:header-enricher input-channel="chained"><int:routing-slip value="both; one; out"/></int:header-enricher>
  <int:header-enricher input-channel="looping"><int:routing-slip value="one; reply.length() &lt; 4 ? 'two' : ''; out"/></int:header-enricher>
  <int:header-enricher input-channel="skipping"><int:routing-slip value="request.headers.next; out"/></int:header-enricher>
  <int:header-enricher input-channel="byBean"><int:routing-slip value="untilLong; out"/></int:header-enricher>
  <int:header-enricher input-channel="twice" output-channel="short"><int:routing-slip value="one; out"/></int:header-enricher>
  <int:header-enricher input-channel="replaced" output-channel="replacing"><int:routing-slip value="other"/></int:header-enricher>
  <int:header-enricher input-channel="replacing" output-channel="one"><int:routing-slip value="two; out" overwrite="true"/></int:header-enricher>
</beans>
