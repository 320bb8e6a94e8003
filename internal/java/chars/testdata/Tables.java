// Writes tables.txt from the behaviour of the JDK that runs it, which must be 17.
// Run it with `go generate ./internal/java/chars`.

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.BreakIterator;
import java.util.*;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

public class Tables {
    static final int END = Character.MAX_CODE_POINT + 1;
    static final String PLAIN = "Cn Lu Ll Lt Lm Lo Mn Me Mc Nd Nl No Zs Zl Zp Cc Cf Co Cs Pd Ps Pe Pc Po Sm Sc Sk So Pi Pf"
        + " L M N Z C P S LC LD L1 all ASCII Alnum Alpha Blank Cntrl Digit Graph Lower Print Punct Space Upper XDigit"
        + " javaLowerCase javaUpperCase javaAlphabetic javaIdeographic javaTitleCase javaDigit javaDefined javaLetter"
        + " javaLetterOrDigit javaJavaIdentifierStart javaJavaIdentifierPart javaUnicodeIdentifierStart"
        + " javaUnicodeIdentifierPart javaIdentifierIgnorable javaSpaceChar javaWhitespace javaISOControl javaMirrored";
    static final String BINARY = "ALPHABETIC ASSIGNED CONTROL HEXDIGIT HEX_DIGIT IDEOGRAPHIC JOINCONTROL JOIN_CONTROL LETTER"
        + " LOWERCASE NONCHARACTERCODEPOINT NONCHARACTER_CODE_POINT TITLECASE PUNCTUATION UPPERCASE WHITESPACE WHITE_SPACE WORD";
    static final String POSIX = "ALPHA LOWER UPPER SPACE PUNCT XDIGIT ALNUM CNTRL DIGIT BLANK GRAPH PRINT";

    // The keys of each distinct line.
    static final Map<String, List<String>> lines = new LinkedHashMap<>();
    static final BreakIterator words = BreakIterator.getWordInstance(Locale.ROOT);

    public static void main(String[] args) throws Exception {
        if (Runtime.version().feature() != 17) throw new IllegalStateException("needs Java 17");
        for (String name : PLAIN.split(" ")) property("plain:" + name, "\\p{" + name + "}");
        for (String name : BINARY.split(" ")) property("binary:" + name, "\\p{Is" + name + "}");
        for (String name : POSIX.split(" ")) property("posix:" + name, "(?U)\\p{" + name + "}");
        scriptsAndBlocks();
        graphemes();
        casing();
        StringBuilder out = new StringBuilder();
        lines.forEach((numbers, keys) -> out.append("|" + String.join("|", keys) + "|\t" + numbers + "\n"));
        Files.writeString(Path.of(args[0]), out);
    }

    static void property(String key, String pattern) {
        String exact = matching(pattern), folded = matching("(?i)" + pattern);
        add(key, exact);
        if (!folded.equals(exact)) add("i-" + key, folded);
    }

    static String matching(String pattern) {
        Matcher m = Pattern.compile(pattern).matcher("");
        return set(c -> m.reset(Character.toString(c)).matches());
    }

    static void scriptsAndBlocks() throws Exception {
        Object[] scripts = new Object[END], blocks = new Object[END];
        Arrays.setAll(scripts, Character.UnicodeScript::of);
        Arrays.setAll(blocks, Character.UnicodeBlock::of);
        Map<String, Object> names = names(Character.UnicodeScript.class, "aliases");
        for (Character.UnicodeScript s : Character.UnicodeScript.values()) names.put(s.name(), s);
        names.forEach((name, s) -> add("script:" + name, set(c -> scripts[c] == s)));
        names(Character.UnicodeBlock.class, "map").forEach((name, b) -> add("block:" + name, set(c -> blocks[c] == b)));
    }

    @SuppressWarnings("unchecked")
    static Map<String, Object> names(Class<?> owner, String field) throws Exception {
        Field f = owner.getDeclaredField(field);
        f.setAccessible(true);
        return new TreeMap<>((Map<String, Object>) f.get(null));
    }

    static void graphemes() throws Exception {
        Class<?> owner = Class.forName("java.util.regex.Grapheme");
        Method typeOf = owner.getDeclaredMethod("getType", int.class);
        typeOf.setAccessible(true);
        int[] types = new int[END];
        for (int c = 0; c < END; c++) types[c] = (int) typeOf.invoke(null, c);
        for (String name : "CONTROL EXTEND RI PREPEND SPACINGMARK L V T LV LVT EXTENDED_PICTOGRAPHIC".split(" ")) {
            Field f = owner.getDeclaredField(name);
            f.setAccessible(true);
            int type = f.getInt(null);
            add("grapheme:" + name, set(c -> types[c] == type));
        }
    }

    static void casing() {
        add("map:lower", mapping(Character::toLowerCase));
        add("map:upper", mapping(Character::toUpperCase));

        // The part that a character plays in a word, by where the word iterator breaks.
        IntPredicate ignored = c -> oneWord("a-", c, "a") && oneWord("1,", c, "1");
        add("word:ignored", set(ignored));
        add("word:letter", set(c -> oneWord("a-", c, "-a") && !ignored.test(c)));
        add("word:digit", set(c -> oneWord("1,", c, ",1") && !ignored.test(c)));
        add("word:mark", set(c -> oneWord("a", c, "-a") && oneWord("1", c, ",1") && !ignored.test(c)));
        add("word:between letters", set(c -> oneWord("a", c, "a") && !oneWord("a", c, "")));
        add("word:between digits", set(c -> oneWord("1", c, "1") && !oneWord("1", c, "")));
        add("word:ending", set(c -> oneWord("a", c, "1") && !oneWord("a", c, "a")));
        add("word:cased", set(c -> lower("", c, "\u03a3", "").endsWith("\u03c2") || lower("a\u03a3", c, "", "").charAt(1) == '\u03c3'));

        // Combining classes, by their effect on the Lithuanian I.
        IntPredicate above = c -> lower("I", c, "", "lt").length() > 1 + lower("", c, "", "lt").length();
        add("combining:above", set(above));
        add("combining:other", set(c -> !above.test(c) && lower("I", c, "\u0301", "lt").startsWith("i\u0307")));
    }

    static String lower(String before, int c, String after, String language) {
        return (before + Character.toString(c) + after).toLowerCase(new Locale(language));
    }

    static boolean oneWord(String before, int c, String after) {
        String text = before + Character.toString(c) + after;
        words.setText(text);
        return words.next() == text.length();
    }

    // The distances between the code points at which membership changes.
    static String set(IntPredicate member) {
        StringJoiner out = new StringJoiner(" ");
        boolean inside = false;
        for (int c = 0, last = 0; c <= END; c++) {
            if ((c < END && member.test(c)) == inside) continue;
            out.add(Integer.toString(c - last, 36));
            last = c;
            inside = !inside;
        }
        return out.toString();
    }

    // For each code point that changes, its distance from the last one and from its image.
    static String mapping(IntUnaryOperator f) {
        StringJoiner out = new StringJoiner(" ");
        for (int c = 0, last = 0; c < END; c++) {
            if (f.applyAsInt(c) == c) continue;
            out.add(Integer.toString(c - last, 36)).add(Integer.toString(f.applyAsInt(c) - c, 36));
            last = c;
        }
        return out.toString();
    }

    static void add(String key, String numbers) {
        lines.computeIfAbsent(numbers, n -> new ArrayList<>()).add(key);
    }
}
