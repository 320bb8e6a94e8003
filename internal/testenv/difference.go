package testenv

import (
	"encoding/json"
	"fmt"
	"math"
)

// Difference describes the first place in which two lists of decoded JSON
// objects differ, by more than tolerance if they are numbers. It is empty if
// there is none.
func Difference(want, got []map[string]any, tolerance float64) string {
	if len(want) != len(got) || len(want) == 0 {
		return fmt.Sprintf("got %d rows, want %d and at least one", len(got), len(want))
	}
	for i := range want {
		if d := difference(want[i], got[i], tolerance); d != "" {
			return fmt.Sprintf("row %d: %s", i, d)
		}
	}
	return ""
}

func difference(want, got any, tolerance float64) string {
	switch w := want.(type) {
	case map[string]any:
		if g, ok := got.(map[string]any); ok && len(g) == len(w) {
			for name := range w {
				if d := difference(w[name], g[name], tolerance); d != "" {
					return name + ": " + d
				}
			}
			return ""
		}
	case []any:
		if g, ok := got.([]any); ok && len(g) == len(w) {
			for i := range w {
				if d := difference(w[i], g[i], tolerance); d != "" {
					return fmt.Sprintf("item %d: %s", i, d)
				}
			}
			return ""
		}
	case float64:
		if g, ok := got.(float64); ok && math.Abs(g-w) <= tolerance {
			return ""
		}
	default:
		if want == got {
			return ""
		}
	}
	gotText, _ := json.Marshal(got) // both came from JSON
	wantText, _ := json.Marshal(want)
	return fmt.Sprintf("got %.400s, want %.400s", gotText, wantText)
}
