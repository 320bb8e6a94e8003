package deepcopy_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"textml.example/textml/internal/deepcopy"
)

func ExampleOf() {
	type stage struct{ Limit *float64 }
	original := &stage{new(0.5)}
	copied := deepcopy.Of(original)
	*original.Limit = 1
	fmt.Println(*copied.Limit)
	// Output: 0.5
}

func TestPlainDataIsCopiedAndStateIsShared(t *testing.T) {
	type stage struct {
		Lists [][]string
		Table map[string]*int
		Any   any
		Inner struct{ Pair [1]*int }
		Self  *stage
		Lock  *sync.Mutex
	}
	s := &stage{Lists: [][]string{{"a"}, {}}, Table: map[string]*int{"n": new(1)}, Any: []int{1}, Lock: new(sync.Mutex)}
	s.Self, s.Inner.Pair[0] = s, new(1)
	c := deepcopy.Of(s)
	assert.Equal(t, s, c)
	s.Lists[0][0], *s.Table["n"], s.Any.([]int)[0], *s.Inner.Pair[0] = "b", 2, 2, 2
	assert.Equal(t, []any{"a", 1, 1, 1}, []any{c.Lists[0][0], *c.Table["n"], c.Any.([]int)[0], *c.Inner.Pair[0]})
	assert.Same(t, c, c.Self)
	assert.Same(t, s.Lock, c.Lock)

	locked := &struct{ Lock sync.Mutex }{}
	assert.Same(t, locked, deepcopy.Of(locked))
}

func TestACopyIsEqualEvenWithFunctions(t *testing.T) {
	type stage struct {
		Rules map[string]func() int
		Self  *stage
	}
	build := func(n int) *stage {
		s := &stage{Rules: map[string]func() int{"n": func() int { return n }}}
		s.Self = s
		return s
	}
	one := build(1)
	assert.True(t, deepcopy.Equal(one, deepcopy.Of(one)))
	assert.False(t, deepcopy.Equal(one, build(2)))
	assert.False(t, deepcopy.Equal(one, &stage{}))
	assert.False(t, deepcopy.Equal([]string{}, []string(nil)))
}
