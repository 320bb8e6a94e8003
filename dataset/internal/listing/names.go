package listing

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"textml.example/textml/internal/file/inname"
	"textml.example/textml/internal/file/textfile"
)

// wildcards are the characters that make a name a glob. Braces are Hadoop's.
const wildcards = "*?[{"

var (
	// sparkPart matches the names of Spark's and Hadoop's part files, with five
	// digits, and shorter ones that count from 0.
	sparkPart = regexp.MustCompile(`^part-(0|[rm]-|\d{5})`)
	// chapter matches those that are more likely a document, such as part-01.txt.
	chapter = regexp.MustCompile(`^part-\d\d?\.(txt|text|md)$`)
	// hivePart matches the names that Hive, Trino and Impala give, which have no extension but a codec's.
	hivePart = regexp.MustCompile(`^(\d{6}_\d+(_[a-z]\d*)*(_copy_\d+)*|\d{8}_\d{6}_\d{5}_[a-z0-9]{5}_[\w-]+|` +
		`[0-9a-f]+-[0-9a-f]+_\d+_data\.\d+\.?(txt)?)$`)
)

// isPart reports whether a file is a share of a job's output. marked says that _SUCCESS is beside it.
func isPart(base string, marked bool) bool {
	if sparkPart.MatchString(base) {
		return marked || !chapter.MatchString(base)
	}
	base, _ = textfile.CutCompression(base)
	return hivePart.MatchString(base)
}

// isJobFile reports whether a name is one that a job or a copy makes for its own use.
func isJobFile(base string) bool {
	switch base {
	case "_SUCCESS", "_temporary", streamLog, "_metadata", "_common_metadata", "_impala_insert_staging":
		return true
	}
	return strings.HasSuffix(base, "._COPYING_") || strings.HasSuffix(base, "_$folder$") ||
		strings.HasPrefix(base, "_committed_") || strings.HasPrefix(base, "_started_")
}

// isHidden reports whether a name is never data.
func isHidden(base string) bool {
	return base[0] == '.' || isJobFile(base) || base == "Thumbs.db" || base == "desktop.ini" || base == "__MACOSX"
}

// isUnderscored reports whether Spark hides a name for its underscore. A column's name may start with one.
func isUnderscored(base string) bool {
	return strings.HasPrefix(base, "_") && !strings.Contains(base, "=")
}

// isScaffolding reports whether a path is a job's own file, or is in one of its folders.
func isScaffolding(name string) bool {
	names := elements(name)
	return isJobFile(names[len(names)-1]) || slices.Contains(names, "_temporary") || slices.Contains(names, streamLog)
}

// hiddenMatch reports whether a wildcard matched a hidden name, at any level. A
// pattern that spells out the dot or the underscore asks for such names.
func hiddenMatch(pattern, match string, documents bool) bool {
	// Braces may hold several levels, so the choices that give the match decide, if there are any.
	var fitting []string
	if strings.Contains(pattern, "{") {
		choices, _ := inname.Choices(pattern) // too many have failed the glob
		fitting = slices.DeleteFunc(choices, func(choice string) bool { return !matchesEnd(choice, match) })
	}
	if len(fitting) == 0 {
		return hiddenUnder(pattern, match, documents)
	}
	levels := 0 // a choice with fewer fits only the end of the match
	for _, choice := range fitting {
		levels = max(levels, len(elements(choice)))
	}
	return !slices.ContainsFunc(fitting, func(choice string) bool {
		return len(elements(choice)) == levels && !hiddenUnder(choice, match, documents)
	})
}

// matchesEnd reports whether a pattern without braces matches the last levels of a name.
func matchesEnd(pattern, name string) bool {
	wanted, names := elements(pattern), elements(name)
	if len(wanted) > len(names) {
		return false
	}
	for i := 1; i <= len(wanted); i++ {
		if ok, _ := path.Match(wanted[len(wanted)-i], names[len(names)-i]); !ok {
			return false
		}
	}
	return true
}

func hiddenUnder(pattern, match string, documents bool) bool {
	// A match may be a whole URL where the pattern is relative, so they are compared from the end.
	wanted, names := elements(pattern), elements(match)
	for i := 1; i <= min(len(wanted), len(names)); i++ {
		want, base := wanted[len(wanted)-i], names[len(names)-i]
		if !strings.ContainsAny(want, wildcards) || base == "" {
			continue
		}
		asked := want[0] == base[0] && (base[0] == '.' || base[0] == '_')
		if isJobFile(base) || !asked && (isHidden(base) || isUnderscored(base) && !documents) {
			return true
		}
	}
	return false
}
