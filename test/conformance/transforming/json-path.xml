<beans xmlns="http://www.springframework.org/schema/beans" xmlns:int="http://www.springframework.org/schema/integration"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="
    http://www.springframework.org/schema/beans https://www.springframework.org/schema/beans/spring-beans.xsd
    http://www.springframework.org/schema/integration https://www.springframework.org/schema/integration/spring-integration.xsd">
  <int:channel id="out"><int:queue/></int:channel>
  <bean id="shop" class="java.lang.String">
    <constructor-arg value='{"store": {"book": [
      {"kind": "guide", "title": "Knots", "price": 8.95, "tags": ["sea", "rope"], "pages": 120},
      {"kind": "novel", "title": "Dunes", "price": 12.99, "tags": [], "pages": "300"},
      {"kind": "novel", "title": "Tides", "isbn": "0-553", "price": 8.5, "tags": ["sea"], "sold": true},
      {"kind": "novel", "title": "Peaks", "isbn": null, "price": 22, "tags": ["snow"], "sold": false}],
      "bike": {"colour": "red", "price": 19.95}}, "limit": 10, "odd key": {"a.b": 1}, "none": null, "numbers": [2, 4, 9], "id": 9007199254740993}'/>
  </bean>
  <int:transformer input-channel="query" expression="{#jsonPath(@shop, payload)}" output-channel="out"/>
  <int:transformer input-channel="document" expression="#jsonPath(payload, '$.a[0]')" output-channel="out"/>
  <int:filter input-channel="any" expression="!#jsonPath(payload, '$..x').empty and #jsonPath(payload, '$..x').size() &lt; 2" output-channel="out"/>
</beans>
