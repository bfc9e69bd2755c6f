package bench;

import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;

/** HTTP clients with a connection for each of Tomcat's threads. Left alone they keep five, which would hold Spring back. */
final class Clients {
  private static final int CONNECTIONS = 200;

  static ClientHttpRequestFactory named(String name) {
    if (name.equals("jdk")) {
      System.setProperty("http.maxConnections", String.valueOf(CONNECTIONS));
      return new SimpleClientHttpRequestFactory();
    }
    var pool = PoolingHttpClientConnectionManagerBuilder.create().setMaxConnPerRoute(CONNECTIONS).setMaxConnTotal(CONNECTIONS);
    var client = HttpClients.custom().setConnectionManager(pool.build()).disableCookieManagement().disableAuthCaching();
    return new HttpComponentsClientHttpRequestFactory(client.disableContentCompression().build());
  }
}
