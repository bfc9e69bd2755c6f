package referee;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.net.*;
import java.util.*;
import java.util.concurrent.CopyOnWriteArrayList;

/** Notes each request as it is on the wire, and gives the next response of a case. test/support/scripted-server.js is its twin. */
@SuppressWarnings("unchecked")
final class ScriptedServer implements AutoCloseable {
  /** These differ between Java's own clients. A wrong length would show in the body. */
  private static final Set<String> TRANSPORT = Set.of("host", "user-agent", "connection", "upgrade", "http2-settings",
      "content-length", "transfer-encoding", "accept-encoding");

  final List<Map<String, Object>> requests = new CopyOnWriteArrayList<>();
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final List<Map<String, Object>> responses;

  ScriptedServer(List<Map<String, Object>> responses) throws IOException {
    this.responses = responses;
    inBackground(() -> {
      while (true) {
        Socket socket = listener.accept();
        sockets.add(socket);
        inBackground(() -> serve(socket));
      }
    });
  }

  int port() {
    return listener.getLocalPort();
  }

  private void serve(Socket socket) throws IOException {
    var in = new BufferedInputStream(socket.getInputStream());
    for (String start = line(in); start != null; start = line(in)) {
      var headers = new TreeMap<String, String>();
      for (String field = line(in); !field.isEmpty(); field = line(in)) {
        String[] pair = field.split(":", 2);
        headers.merge(pair[0].toLowerCase(), pair[1].trim(), (first, next) -> first + "\n" + next);
      }
      String body = new String(body(in, headers), ISO_8859_1);
      headers.keySet().removeAll(TRANSPORT);
      var response = responses.get(Math.min(requests.size(), responses.size() - 1));
      requests.add(new TreeMap<>(Map.of("line", start.replace(" HTTP/1.1", ""), "headers", headers, "body", body)));
      if (response.containsKey("reset")) socket.close();
      else if (!response.containsKey("silent")) socket.getOutputStream().write(render(response, start.startsWith("HEAD")));
    }
  }

  private static byte[] render(Map<String, Object> response, boolean headOnly) throws IOException {
    Object given = Values.input(response.getOrDefault("body", ""));
    byte[] body = given instanceof String text ? text.getBytes(UTF_8) : (byte[]) given;
    var head = new StringBuilder("HTTP/1.1 " + response.getOrDefault("status", 200) + " \r\n");
    ((Map<String, Object>) response.getOrDefault("headers", Map.of())).forEach((name, value) -> {
      for (Object each : value instanceof List<?> list ? list : List.of(value)) head.append(name + ": " + each + "\r\n");
    });
    var out = new ByteArrayOutputStream();
    out.write((head + "Content-Length: " + body.length + "\r\n\r\n").getBytes(ISO_8859_1));
    if (!headOnly) out.write(body);
    return out.toByteArray();
  }

  private static byte[] body(InputStream in, Map<String, String> headers) throws IOException {
    if (!headers.containsKey("transfer-encoding")) return in.readNBytes(Integer.parseInt(headers.getOrDefault("content-length", "0")));
    var out = new ByteArrayOutputStream();
    for (int size = -1; size != 0; line(in)) out.write(in.readNBytes(size = Integer.parseInt(line(in), 16)));
    return out.toByteArray();
  }

  private static String line(InputStream in) throws IOException {
    var text = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) return null;
      if (next != '\r') text.append((char) next);
    }
    return text.toString();
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void inBackground(Work work) {
    new Thread(() -> {
      try {
        work.run();
      } catch (IOException closed) {
        // The case has ended, or has cut the connection.
      }
    }).start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : sockets) socket.close();
  }
}
