package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheGuardFindsWhatReadingFinds(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("{a}", 0o750))
	name := filepath.Join("{a}", "docs.txt")
	require.NoError(t, os.WriteFile(name, []byte("oil\n"), 0o600))
	assert.Equal(t, []string{name}, matches("{a}/*.txt"), "the braces are part of a name")
	assert.Empty(t, matches(strings.Repeat("{a,b}", 60)), "there are too many to spell out")
}

// The guard knows a path by its flag's help, so a new or reworded flag must not slip past it.
func TestEveryFlagIsKnownToBeAPathOrNot(t *testing.T) {
	notPaths := strings.Fields(`columns conf delimiter encoding escape format id-field input-format join label language
		listen master pattern preset queries-format query replace scorer spark-arg stemmer text
		text-field tokenizer vector-column`)
	for _, cmd := range new(app).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			placeholder, _ := pflag.UnquoteUsage(f)
			if strings.HasPrefix(f.Value.Type(), "string") && !pathPlaceholder.MatchString(placeholder) {
				assert.Contains(t, notPaths, f.Name, "%s: if it names a path, its help must say `FILE`", cmd.Name())
			}
		})
	}
}
