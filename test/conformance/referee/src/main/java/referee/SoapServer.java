package referee;

import java.nio.file.*;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.startup.Tomcat;
import org.springframework.util.FileSystemUtils;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.ws.transport.http.MessageDispatcherServlet;

/** Spring WS on Tomcat, on a free loopback port. */
final class SoapServer implements AutoCloseable {
  private final Tomcat tomcat = new Tomcat();
  private final Path folder = Files.createTempDirectory("referee");

  SoapServer(GenericWebApplicationContext beans) throws Exception {
    if (System.getenv("REFEREE_VERBOSE") == null) java.util.logging.LogManager.getLogManager().reset();
    tomcat.setBaseDir(folder.toString());
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    var application = tomcat.addContext("", null);
    Tomcat.addServlet(application, "ws", new MessageDispatcherServlet(beans)).setLoadOnStartup(1);
    application.addServletMappingDecoded("/*", "ws");
    tomcat.start();
  }

  String url() {
    return "http://127.0.0.1:" + tomcat.getConnector().getLocalPort();
  }

  @Override
  public void close() throws LifecycleException {
    tomcat.stop();
    tomcat.destroy();
    FileSystemUtils.deleteRecursively(folder.toFile());
  }
}
