//go:build integration

package regex

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMemoryIsBounded(t *testing.T) {
	text := strings.Repeat("a", maxFrames+100)
	_, err := tokens(t.Context(), mustCompile(t, `(?:a|ab)*(?<=b)`).NewMatcher(0).FindAll, text, 1)
	assert.ErrorIs(t, err, errMemory)
}
