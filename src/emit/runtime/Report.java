// Words a bad ending for a jar that runs alone, in the form of gyoji-vm's own diagnostics.

package gyoji.runtime;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;

final class Report {
  /**
   * A row has a frame, `file:line`, a column and a function, between tabs. A frame has one more for each call that was
   * inlined there, and stands alone if it is to be left out. The empty frame stands for the entry.
   */
  private static final String SITES = "/gyoji/sites.tsv";
  private static final int CALLERS_SHOWN = 10;

  private Report() {}

  static String of(Ending ending) throws IOException {
    if (ending.status == Ending.OUR_BUG) {
      return "error: this is a bug in gyoji-vm, not in your program; please report it with the input\n"
          + ending.message + "\n";
    }
    if (ending.code.isEmpty()) return "error: " + ending.message + "\n";

    List<String[]> sites = sitesOf(ending.frames);
    String[] first = sites.get(0);
    StringBuilder text = new StringBuilder("error[" + ending.code + "]: " + ending.message + "\n");
    text.append("  --> " + first[1] + ":" + first[2] + "\n   = in " + first[3] + "\n");
    for (String[] caller : sites.subList(1, Math.min(sites.size(), CALLERS_SHOWN + 1))) {
      text.append("   = called from " + caller[3] + " at " + caller[1] + "\n");
    }
    if (sites.size() > CALLERS_SHOWN + 1) text.append("   = and more calls\n");
    return text.toString();
  }

  /** Frames that are not the program's own have no row. */
  private static List<String[]> sitesOf(List<String> frames) throws IOException {
    HashMap<String, List<String[]>> rows = new HashMap<>();
    rows.put("", new ArrayList<>());
    for (String frame : frames) for (String key : List.of(frame, lineOf(frame))) rows.put(key, new ArrayList<>());
    InputStreamReader table = new InputStreamReader(Report.class.getResourceAsStream(SITES), StandardCharsets.UTF_8);
    try (BufferedReader reader = new BufferedReader(table)) {
      for (String line = reader.readLine(); line != null; line = reader.readLine()) {
        String[] row = line.split("\t", -1);
        if (rows.containsKey(row[0])) rows.get(row[0]).add(row);
      }
    }
    List<String[]> sites = new ArrayList<>();
    for (String frame : frames) sites.addAll(rows.get(rows.get(frame).isEmpty() ? lineOf(frame) : frame));
    sites.removeIf(row -> row.length == 1);
    return sites.isEmpty() ? rows.get("") : sites;
  }

  private static String lineOf(String frame) {
    return frame.split("@")[0];
  }
}
