//go:build integration

package doctest

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestProgramsPrintWhatTheDocsShow(t *testing.T) {
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```\n(?:\n```text\n(.*?)```)?")
	var found []string
	for path, text := range pages(t) {
		for _, match := range program.FindAllStringSubmatch(text, -1) {
			source := filepath.Join(t.TempDir(), "main.go")
			require.NoError(t, os.WriteFile(source, []byte(match[1]), 0o600))
			assert.Equal(t, match[2], goTool(t, "run", source), path)
			found = append(found, filepath.Base(path))
		}
	}
	assert.Contains(t, found, "README.md")
}
