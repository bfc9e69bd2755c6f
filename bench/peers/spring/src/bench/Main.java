package bench;

import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.catalina.startup.Tomcat;
import org.springframework.beans.factory.xml.XmlBeanDefinitionReader;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.web.servlet.DispatcherServlet;

/** Runs a context file: on Tomcat if the property "port" is set, else under its bean "driver". */
public final class Main {
  public static void main(String[] args) throws Exception {
    Logger.getLogger("").setLevel(Level.WARNING);
    for (var handler : Logger.getLogger("").getHandlers()) handler.setLevel(Level.WARNING);
    if (Integer.getInteger("port") != null) serve(args[0], Integer.getInteger("port"));
    else load(new GenericApplicationContext(), args[0]).getBean("driver", Runnable.class).run();
    System.exit(0);
  }

  private static <T extends GenericApplicationContext> T load(T context, String file) {
    new XmlBeanDefinitionReader(context).loadBeanDefinitions(Path.of(file).toUri().toString());
    boolean compiled = System.getProperty("spring.expression.compiler.mode") != null;
    for (var name : context.getBeanDefinitionNames()) {
      var definition = context.getBeanDefinition(name);
      var type = String.valueOf(definition.getBeanClassName());
      if (compiled && Compiled.SUBCLASSES.containsKey(type)) definition.setBeanClassName(Compiled.SUBCLASSES.get(type).getName());
      if (type.endsWith(".HttpRequestExecutingMessageHandler")) {
        definition.getPropertyValues().add("requestFactory", Clients.named(System.getProperty("client")));
      }
    }
    context.refresh();
    return context;
  }

  @SuppressWarnings("deprecation")
  private static void serve(String file, int port) throws Exception {
    var tomcat = new Tomcat();
    tomcat.setBaseDir(System.getProperty("scratch"));
    tomcat.setPort(port);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    // By default Tomcat hangs up after 100 requests, which the other servers do not.
    tomcat.getConnector().setProperty("maxKeepAliveRequests", "-1");
    var root = tomcat.addContext("", null);
    var servlet = new DispatcherServlet(load(new GenericWebApplicationContext(root.getServletContext()), file));
    servlet.setPublishEvents(false);
    Tomcat.addServlet(root, "spring", servlet).setLoadOnStartup(1);
    root.addServletMappingDecoded("/", "spring");
    tomcat.start();
    tomcat.getServer().await();
  }
}
