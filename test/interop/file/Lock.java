import java.io.RandomAccessFile;

/** Tries for the lock that Spring's NioFileLocker takes, says whether it has it, and keeps it until its input ends. */
public class Lock {
  public static void main(String[] paths) throws Exception {
    try (var file = new RandomAccessFile(paths[0], "rw")) {
      System.out.print(file.getChannel().tryLock() == null ? "refused" : "locked");
      System.out.flush();
      System.in.read();
    }
  }
}
