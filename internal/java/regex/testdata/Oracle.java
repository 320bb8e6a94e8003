// Answers questions about Java's patterns and casing, one a line. Fields are
// separated by commas and hold UTF-8 in hexadecimal.
//
//   match,PATTERN,TEXT...   "rejected", or for each text its pieces and its matches
//   lower,LANGUAGE,TEXT...  for each text, what it decodes to and its lower case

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
                out.print((fields[0].equals("match") ? match(subject, texts) : lower(subject, texts)) + "\n");
            }
        }
    }

    static String match(String source, List<String> texts) {
        Pattern pattern;
        try {
            pattern = Pattern.compile(source);
        } catch (PatternSyntaxException e) {
            return "rejected";
        }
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
        for (String text : texts) out.add(encode(List.of(text, text.toLowerCase(new Locale(language)))));
        return out.toString();
    }

    // As in Spark, a lone surrogate becomes '?'.
    static String encode(List<String> tokens) {
        StringBuilder out = new StringBuilder();
        for (String token : tokens) out.append(HEX.formatHex(token.getBytes(UTF_8))).append(';');
        return out.toString();
    }
}
