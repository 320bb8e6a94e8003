// Answers questions about Java's patterns and casing, one a line. Fields are
// separated by commas and hold UTF-8 in hexadecimal.
//
//   match,PATTERN,TEXT...   "rejected", or for each text its pieces and its matches
//   replace,PATTERN,REPLACEMENT,TEXT...   "rejected", or each text with its matches replaced
//   lower,LANGUAGE,TEXT...  for each text, what it decodes to, its lower case, and its upper case in the root locale

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.util.*;
import java.util.regex.*;

public class Oracle {
    static final HexFormat HEX = HexFormat.of();

    public static void main(String[] args) throws IOException {
        if (Runtime.version().feature() != 17) throw new IllegalStateException("needs Java 17");
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try (PrintWriter out = new PrintWriter(System.out)) {
            for (String line; (line = in.readLine()) != null; ) {
                String[] fields = line.split(",", -1);
                List<String> texts = new ArrayList<>();
                for (int i = 1; i < fields.length; i++) texts.add(new String(HEX.parseHex(fields[i]), UTF_8));
                String subject = texts.remove(0);
                try {
                    out.print(switch (fields[0]) {
                        case "match" -> match(Pattern.compile(subject), texts);
                        case "replace" -> replace(Pattern.compile(subject), texts.remove(0), texts);
                        default -> lower(subject, texts);
                    } + "\n");
                } catch (PatternSyntaxException e) {
                    out.print("rejected\n");
                }
            }
        }
    }

    static String replace(Pattern pattern, String replacement, List<String> texts) {
        StringJoiner out = new StringJoiner(",");
        for (String text : texts) {
            try {
                out.add(encode(List.of(pattern.matcher(text).replaceAll(replacement))));
            } catch (RuntimeException e) {
                out.add("thrown");
            }
        }
        return out.toString();
    }

    static String match(Pattern pattern, List<String> texts) {
        StringJoiner out = new StringJoiner(",");
        for (String text : texts) {
            try {
                List<String> matches = new ArrayList<>();
                for (Matcher m = pattern.matcher(text); m.find(); ) matches.add(m.group());
                out.add(encode(Arrays.asList(pattern.split(text))) + "," + encode(matches));
            } catch (RuntimeException e) {
                out.add("thrown,thrown");
            }
        }
        return out.toString();
    }

    static String lower(String language, List<String> texts) {
        StringJoiner out = new StringJoiner(",");
        for (String text : texts) {
            out.add(encode(List.of(text, text.toLowerCase(new Locale(language)), text.toUpperCase(Locale.ROOT))));
        }
        return out.toString();
    }

    // As in Spark, a lone surrogate becomes '?'.
    static String encode(List<String> tokens) {
        StringBuilder out = new StringBuilder();
        for (String token : tokens) out.append(HEX.formatHex(token.getBytes(UTF_8))).append(';');
        return out.toString();
    }
}
