package search

import (
	"slices"
	"strings"
	"unicode"

	"textml.example/textml/pipeline"
)

// labelFields are the optional columns of a corpus.
var labelFields = [...]pipeline.Field{
	{Name: "id", Type: pipeline.TypeString},
	{Name: "title", Type: pipeline.TypeString},
	{Name: "titleOptional", Type: pipeline.TypeFloat},
}

// labels has those columns of a batch. One that is not there is zero.
type labels struct{ ids, titles, titleOptional pipeline.Column }

// labelsOf reads those of the labels that are among the names.
func labelsOf(f *pipeline.Frame, names []string) labels {
	var columns [len(labelFields)]pipeline.Column
	for i, field := range labelFields {
		if slices.Contains(names, field.Name) {
			columns[i], _ = f.Column(field.Name)
		}
	}
	return labels{columns[0], columns[1], columns[2]}
}

// addTo holds the document of a row.
func (l *labels) addTo(docs *documents, row, length int) {
	title, untitled := stringAt(l.titles, row), false
	if l.titles.Type() == pipeline.TypeString && isBlank(title) {
		optional := l.titleOptional.Floats()
		title, untitled = "", row >= len(optional) || l.titleOptional.IsNull(row) || optional[row] == 0
	}
	addDocument(docs, row, uint32(length), stringAt(l.ids, row), title, untitled)
}

// stringAt returns "" for a null, and in a column that is not there.
func stringAt(c pipeline.Column, row int) string {
	if values := c.Strings(); row < len(values) && !c.IsNull(row) {
		return values[row]
	}
	return ""
}

// isBlank is Java's String.isBlank, for which a space that does not break is not blank.
func isBlank(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool {
		switch r {
		case '\u0085', '\u00a0', '\u2007', '\u202f':
			return true
		}
		return !unicode.IsSpace(r) && (r < 0x1c || r > 0x1f)
	})
}
