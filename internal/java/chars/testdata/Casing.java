// Writes casing.txt, in the format of tables.txt, from the behaviour of Java 17 and of the ICU4J on the class path,
// which must be the one that comes with Spark 4.3.0:
//
//   java -cp PYSPARK/jars/icu4j-78.3.jar testdata/Casing.java casing.txt

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.lang.UProperty;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.*;
import java.util.function.IntUnaryOperator;

public class Casing {
    static final int END = Character.MAX_CODE_POINT + 1;
    static final Map<String, StringJoiner> lines = new LinkedHashMap<>();

    public static void main(String[] args) throws Exception {
        if (Runtime.version().feature() != 17) throw new IllegalStateException("needs Java 17");
        for (int c = 0; c < 0x20000; c++) {
            String one = Character.toString(c), upper = one.toUpperCase(Locale.ROOT);
            if (upper.codePointCount(0, upper.length()) == 1) continue;
            if (!upper.equals(UCharacter.toUpperCase(Locale.ROOT, one))) throw new IllegalStateException(one);
            add("special:upper", c);
            for (int r : Arrays.copyOf(upper.codePoints().toArray(), 3)) add("special:upper", r);
        }
        mapping("icu:lower", UCharacter::toLowerCase);
        mapping("icu:upper", UCharacter::toUpperCase);
        property("icu:cased", UProperty.CASED);
        property("icu:ignorable", UProperty.CASE_IGNORABLE);
        StringBuilder out = new StringBuilder();
        lines.forEach((key, numbers) -> out.append("|" + key + "|\t" + numbers + "\n"));
        Files.writeString(Path.of(args[0]), out);
    }

    static void mapping(String key, IntUnaryOperator f) {
        for (int c = 0, last = 0; c < END; c++) {
            if (f.applyAsInt(c) == c) continue;
            add(key, c - last);
            add(key, f.applyAsInt(c) - c);
            last = c;
        }
    }

    static void property(String key, int property) {
        boolean inside = false;
        for (int c = 0, last = 0; c < END; c++) {
            if (UCharacter.hasBinaryProperty(c, property) == inside) continue;
            add(key, c - last);
            last = c;
            inside = !inside;
        }
    }

    static void add(String key, int number) {
        lines.computeIfAbsent(key, k -> new StringJoiner(" ")).add(Integer.toString(number, 36));
    }
}
