package referee;

import java.nio.file.Path;
import java.util.*;
import tools.jackson.databind.json.JsonMapper;

/** What every runner shares: it is given pairs of paths, a file of cases and the file for their results. */
public final class Suites {
  public static final JsonMapper JSON = new JsonMapper();

  public interface Runner {
    Object run(Path suite, Map<String, Object> given) throws Exception;
  }

  @SuppressWarnings("unchecked")
  public static void record(String[] paths, Runner runner) throws Exception {
    for (int index = 0; index < paths.length; index += 2) {
      Path suite = Path.of(paths[index]);
      var results = new LinkedHashMap<String, Object>();
      Map<String, Map<String, Object>> cases = JSON.readValue(suite.toFile(), LinkedHashMap.class);
      for (var each : cases.entrySet()) results.put(each.getKey(), runner.run(suite, each.getValue()));
      JSON.writeValue(Path.of(paths[index + 1]).toFile(), results);
    }
    System.exit(0);
  }

  /** The context file of a suite: orders.xml for orders.flow.json. */
  public static Path contextOf(Path suite) {
    return suite.resolveSibling(suite.getFileName().toString().replaceFirst("\\..*", ".xml"));
  }
}
