package doctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
)

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(testenv.Root(t), "README.md")) {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = string(data)
	}
	return texts
}

func goTool(t *testing.T, args ...string) string {
	cmd := exec.CommandContext(t.Context(), "go", args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = testenv.Root(t), &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return string(out)
}

func TestLinksLeadSomewhere(t *testing.T) {
	code, link := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`"), regexp.MustCompile(`\]\(([^):#]+)(?:#([^)]*))?\)`)
	texts := pages(t)
	for path, text := range texts {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := filepath.Join(filepath.Dir(path), match[1])
			_, err := os.Stat(target)
			assert.NoError(t, err, path)
			if heading := "# " + strings.ReplaceAll(match[2], "-", " ") + "\n"; match[2] != "" {
				assert.True(t, strings.Contains(strings.ToLower(texts[target]), heading), "%s: no heading for %s", path, match[0])
			}
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	layers := [][]string{
		{"internal"}, {"linalg"}, {"pipeline"},
		{"internal/param", "internal/predictor", "internal/tree", "internal/parquet/frames", "similarity"},
		{"feature", "classification", "clustering", "evaluation"},
		{"search", "dedupe", "tuning"}, {"persist", "dataset"}, {"cluster"}, {"examples", "cmd"},
	}
	layer := func(path string) int {
		folder := strings.TrimPrefix(path, "textml.example/textml/")
		if !slices.Contains(layers[3], folder) { // these build on pipeline
			folder, _, _ = strings.Cut(folder, "/")
		}
		return slices.IndexFunc(layers, func(names []string) bool { return slices.Contains(names, folder) })
	}
	for line := range strings.Lines(goTool(t, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			assert.LessOrEqual(t, layer(imported), layer(paths[0]), "%s imports %s", paths[0], imported)
		}
	}
}
