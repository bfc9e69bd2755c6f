<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <int:channel id="seen"><int:queue/></int:channel>
  <bean id="probe" class="fixtures.Probe"/>
  <int:transformer input-channel="lookUp" expression="{email: 'x@example.org', secret: 's', asked: payload.toString(), sawHeader: headers[h] ?: 'no'}"/>
  <int:service-activator input-channel="silent" ref="probe" method="nothing"/>
  <int:service-activator input-channel="failing" ref="probe" method="fail"/>
  <int:header-enricher input-channel="marks"><int:header name="mark" value="sub"/></int:header-enricher>
  <int:enricher input-channel="whole" request-channel="lookUp" output-channel="out">
    <int:property name="email" expression="payload.email"/>
    <int:property name="asked" expression="payload.asked"/>
  </int:enricher>
  <int:enricher input-channel="part" request-channel="lookUp" request-payload-expression="payload[name]" output-channel="out">
    <int:property name="asked" expression="payload.asked"/>
    <int:property name="saw" expression="payload.sawHeader"/>
  </int:enricher>
  <int:enricher input-channel="alone" output-channel="out">
    <int:property name="total" expression="payload.a + headers.b"/>
    <int:property name="fixed" value="5"/>
    <int:property name="typed" value="5" type="java.lang.Integer"/>
    <int:property name="none" expression="null"/>
  </int:enricher>
  <int:enricher input-channel="nested" output-channel="out">
    <int:property name="address.city" value="Oslo"/>
    <int:property name="tags[1]" value="new"/>
    <int:property name="['odd key']" value="v"/>
  </int:enricher>
  <int:enricher input-channel="headers" request-channel="lookUp" output-channel="out">
    <int:header name="email" expression="payload.email"/>
    <int:header name="n" value="5" type="java.lang.Integer"/>
    <int:header name="h" value="new"/>
    <int:header name="k" value="new" overwrite="false"/>
    <int:header name="gone" expression="null"/>
  </int:enricher>
  <int:enricher input-channel="marked" request-channel="marks" output-channel="out">
    <int:property name="mark" expression="headers.mark"/>
    <int:header name="mark" value="own" overwrite="false"/>
  </int:enricher>
  <int:enricher input-channel="unanswered" request-channel="silent" reply-timeout="0" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <int:enricher input-channel="optional" request-channel="silent" reply-timeout="0" requires-reply="false" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <int:enricher input-channel="fallback" request-channel="silent" reply-timeout="50" output-channel="out">
    <int:property name="a" expression="payload.x" null-result-expression="payload.b + 1"/>
    <int:property name="c" value="unused"/>
    <int:header name="h" null-result-expression="'none'"/>
  </int:enricher>
  <int:enricher input-channel="noFallback" request-channel="lookUp" output-channel="out">
    <int:property name="a" null-result-expression="1"/>
    <int:header name="h" null-result-expression="2"/>
  </int:enricher>
  <int:enricher input-channel="fails" request-channel="failing" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <int:transformer input-channel="mend" expression="'mended: ' + payload.cause.message"/>
  <int:enricher input-channel="mended" request-channel="failing" error-channel="mend" output-channel="out">
    <int:property name="a" expression="payload"/>
  </int:enricher>
  <int:channel id="answers"/>
  <int:transformer input-channel="answering" expression="'answer'" output-channel="answers"/>
  <int:enricher input-channel="byChannel" request-channel="answering" reply-channel="answers" output-channel="out">
    <int:property name="a" expression="payload"/>
  </int:enricher>
  <int:publish-subscribe-channel id="shared"/>
  <int:bridge input-channel="shared" output-channel="seen" order="1"/>
  <int:publish-subscribe-channel id="copied"/>
  <int:bridge input-channel="copied" output-channel="seen" order="1"/>
  <int:enricher input-channel="shared" order="2" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <int:enricher input-channel="copied" order="2" should-clone-payload="true" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <int:chain input-channel="pojo" output-channel="out">
    <int:transformer expression="new fixtures.Person()"/>
    <int:enricher request-channel="lookUp"><int:property name="name" expression="payload.email"/><int:property name="age" value="41"/><int:property name="home.city" value="Oslo"/></int:enricher>
  </int:chain>
  <int:chain input-channel="noSuch" output-channel="out">
    <int:transformer expression="new fixtures.Person()"/>
    <int:enricher><int:property name="height" value="1"/></int:enricher>
  </int:chain>
  <int:enricher input-channel="asked" request-channel="lookUp"><int:property name="email" expression="payload.email"/></int:enricher>
  <int:channel id="full"><int:queue capacity="1"/></int:channel>
  <int:enricher input-channel="impatient" request-channel="full" request-timeout="10" output-channel="out">
    <int:property name="a" value="1"/>
  </int:enricher>
  <beans profile="bad1">
    <int:enricher input-channel="bad" reply-channel="answers"><int:property name="a" value="1"/></int:enricher>
  </beans>
  <beans profile="bad2">
    <int:enricher input-channel="bad"><int:property name="a"/></int:enricher>
  </beans>
  <beans profile="bad3">
    <int:enricher input-channel="bad"><int:property name="a" expression="1" type="java.lang.String"/></int:enricher>
  </beans>
  <beans profile="bad4">
    <int:enricher input-channel="bad"><int:header name="timestamp" value="1"/></int:enricher>
  </beans>
</beans>
