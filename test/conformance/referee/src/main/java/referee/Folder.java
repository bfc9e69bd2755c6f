package referee;

import java.net.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.nio.file.attribute.FileTime;
import java.util.*;
import org.springframework.util.FileSystemUtils;

/** Runs each case of a *.folder.json as a flow case, in a folder of its own. kinds/folder.js says more. */
@SuppressWarnings("unchecked")
public final class Folder {
  public static void main(String[] paths) throws Exception {
    Suites.record(paths, Folder::run);
  }

  private static Object run(Path suite, Map<String, Object> given) throws Exception {
    Path folder = Files.createTempDirectory("referee").toRealPath();
    try (var loader = new URLClassLoader(new URL[] {folder.toUri().toURL()}, Folder.class.getClassLoader())) {
      Thread.currentThread().setContextClassLoader(loader);
      for (var each : ((Map<String, String>) given.getOrDefault("files", Map.of())).entrySet()) {
        Path file = folder.resolve(each.getKey());
        Files.createDirectories(file.getParent());
        Files.writeString(file, each.getValue(), StandardCharsets.ISO_8859_1);
        Files.setLastModifiedTime(file, FileTime.fromMillis(1_000_000_000_000L));
      }
      var properties = new HashMap<>((Map<String, Object>) given.getOrDefault("properties", Map.of()));
      properties.put("folder", folder.toString());
      var flowCase = new HashMap<>(given);
      flowCase.put("properties", properties);
      var result = new TreeMap<>((Map<String, Object>) Flow.run(suite, flowCase));
      var files = new TreeMap<String, String>();
      try (var walk = Files.walk(folder)) {
        for (Path file : walk.filter(Files::isRegularFile).toList()) {
          files.put(folder.relativize(file).toString(), Files.readString(file, StandardCharsets.ISO_8859_1));
        }
      }
      result.put("files", files);
      return Suites.JSON.readValue(Suites.JSON.writeValueAsString(result).replace(folder.toString(), "FOLDER"), Object.class);
    } finally {
      Thread.currentThread().setContextClassLoader(Folder.class.getClassLoader());
      FileSystemUtils.deleteRecursively(folder);
    }
  }
}
