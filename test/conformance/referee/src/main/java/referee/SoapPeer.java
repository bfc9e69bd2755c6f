package referee;

import jakarta.activation.*;
import java.io.File;
import java.security.MessageDigest;
import java.util.*;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.ws.client.core.*;
import org.springframework.ws.server.endpoint.MessageEndpoint;
import org.springframework.ws.server.endpoint.mapping.UriEndpointMapping;
import org.springframework.ws.soap.*;
import org.springframework.ws.soap.saaj.SaajSoapMessageFactory;
import org.springframework.xml.transform.*;

/**
 * The other end of soap/spring-ws.check.js. "serve VERSION FILE" prints its URL, then answers with the file attached until
 * its input ends. "call VERSION FILE URL" sends the file. Each prints a line of JSON for every message that it gets.
 */
public final class SoapPeer {
  public static void main(String[] args) throws Exception {
    var factory = new SaajSoapMessageFactory();
    factory.setSoapVersion(args[1].equals("SOAP_12") ? SoapVersion.SOAP_12 : SoapVersion.SOAP_11);
    factory.afterPropertiesSet();
    var file = new File(args[2]);
    if (args[0].equals("call")) {
      new WebServiceTemplate(factory).sendAndReceive(args[3], request -> {
        fill((SoapMessage) request, file);
        ((SoapMessage) request).setSoapAction("urn:from-spring");
      }, (WebServiceMessageCallback) response -> print((SoapMessage) response));
      return;
    }
    var mapping = new UriEndpointMapping();
    mapping.setDefaultEndpoint((MessageEndpoint) messages -> {
      print((SoapMessage) messages.getRequest());
      fill((SoapMessage) messages.getResponse(), file);
    });
    var beans = new GenericWebApplicationContext();
    beans.registerBean("messageFactory", SaajSoapMessageFactory.class, () -> factory);
    beans.registerBean(UriEndpointMapping.class, () -> mapping);
    beans.refresh();
    try (var server = new SoapServer(beans)) {
      System.out.println(server.url());
      System.in.readAllBytes();
    }
  }

  private static void fill(SoapMessage message, File file) throws javax.xml.transform.TransformerException {
    new TransformerHelper().transform(new StringSource("<from xmlns='urn:shop'>Spring é</from>"), message.getPayloadResult());
    message.addAttachment("<spring@shop>", new DataHandler(new FileDataSource(file)));
  }

  private static void print(SoapMessage message) {
    try {
      var parts = new ArrayList<>();
      for (var each = message.getAttachments(); each.hasNext(); ) {
        var part = each.next();
        byte[] digest = MessageDigest.getInstance("SHA-256").digest(part.getInputStream().readAllBytes());
        parts.add(List.of(part.getContentId(), part.getContentType(), HexFormat.of().formatHex(digest)));
      }
      var seen = Map.of("body", Client.plain(message.getPayloadSource()), "action", message.getSoapAction(), "parts", parts);
      System.out.write((Suites.JSON.writeValueAsString(seen) + "\n").getBytes("UTF-8"));
      System.out.flush();
    } catch (Exception failure) {
      throw new IllegalStateException(failure);
    }
  }
}
