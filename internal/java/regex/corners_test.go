package regex

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const cornersFile = "testdata/corners.jsonl"

// A corner is a case that Java's documentation leaves open, with the answer of Java 17: the matches, or else the text
// after the replacement. To add one, write its question and run TestAgainstJava with -java.record.
type corner struct {
	Pattern     string   `json:"pattern"`
	Replacement *string  `json:"replacement,omitempty"`
	Text        string   `json:"text"`
	Java        []string `json:"java,omitzero"`
	Fails       bool     `json:"fails,omitempty"`
}

func readCorners(t *testing.T) (corners []corner) {
	data, err := os.ReadFile(cornersFile)
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var c corner
		require.NoError(t, json.Unmarshal(line, &c))
		corners = append(corners, c)
	}
	require.NotEmpty(t, corners)
	return corners
}

func (c corner) answer(t *testing.T) ([]string, error) {
	if c.Replacement == nil {
		re, err := Compile(c.Pattern)
		if err != nil {
			return nil, err
		}
		return tokens(t.Context(), re.NewMatcher(0).FindAll, c.Text, 0)
	}
	re, err := CompileReplacement(c.Pattern, *c.Replacement)
	if err != nil {
		return nil, err
	}
	out, err := re.NewMatcher(0).ReplaceAll(t.Context(), nil, []byte(c.Text), math.MaxInt)
	return []string{string(out)}, err
}

func TestRecordedCorners(t *testing.T) {
	for _, c := range readCorners(t) {
		got, err := c.answer(t)
		assert.Equal(t, c.Fails, err != nil, "%#q: %v", c.Pattern, err)
		assert.Equal(t, c.Java, got, "%#q", c.Pattern)
	}
}
