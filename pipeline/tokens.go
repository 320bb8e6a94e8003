package pipeline

import (
	"iter"
	"strings"

	"textml.example/textml/internal/text/token"
)

// Tokens is rows of tokens, held as one byte buffer with offsets: at most
// 2 GiB of text. Make one with a [TokensBuilder].
type Tokens token.List

func (t *Tokens) list() *token.List { return (*token.List)(t) }

// Len returns the number of rows.
func (t *Tokens) Len() int {
	if t == nil {
		return 0
	}
	return t.list().Len()
}

// Count returns the number of tokens in row i.
func (t *Tokens) Count(i int) int { return len(t.list().Row(i)) }

// Row returns a copy of the tokens of row i.
func (t *Tokens) Row(i int) []string {
	size := 0
	for b := range t.Bytes(i) {
		size += len(b)
	}
	var all strings.Builder
	all.Grow(size)
	row := make([]string, 0, t.Count(i))
	for b := range t.Bytes(i) {
		all.Write(b)
		row = append(row, all.String()[all.Len()-len(b):])
	}
	return row
}

// Bytes yields the tokens of row i without copying them. Do not change them.
func (t *Tokens) Bytes(i int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, s := range t.list().Row(i) {
			if !yield(t.list().Bytes(s)) {
				return
			}
		}
	}
}

// A TokensBuilder makes Tokens row by row. Its zero value is empty.
type TokensBuilder struct{ b token.Builder }

// Reset empties b and keeps its memory, which ends the life of the Tokens it built.
func (b *TokensBuilder) Reset() { b.b.Reset() }

// Add copies a token to the end of the open row.
func (b *TokensBuilder) Add(term []byte) { token.Add(&b.b, term) }

// Append copies any tokens given to the end of the open row, and closes it.
func (b *TokensBuilder) Append(terms ...string) {
	for _, term := range terms {
		token.Add(&b.b, term)
	}
	b.b.EndRow()
}

// Tokens returns the closed rows. They are valid until b next changes.
func (b *TokensBuilder) Tokens() (*Tokens, error) {
	list, err := b.b.List()
	return (*Tokens)(list), err
}
