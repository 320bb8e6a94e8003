package regex

import (
	"errors"
	"slices"
)

// A lookbehind tries its body at the starts within a window before the position. Java's window is an estimate in
// 32-bit arithmetic, and its overflows show in what is accepted and in what matches: (?<=a*b*) is legal, and finds
// nothing. So the sums here wrap too. testdata/corners.jsonl has Java's answers.

// setWindow sets min and max of the lookbehind n.
func (n *node) setWindow() error {
	far := n.subs[0].longest(reach{})
	n.min, n.max = n.subs[0].shortest(0), far.total
	switch {
	case far.unlimited:
		return errors.New("lookbehind without an obvious maximum length")
	case n.min < 0 || n.max < 0 && n.byCodePoint:
		return errors.New("a lookbehind whose length overflows in Java is not supported")
	}
	return nil
}

// parts returns the nodes that a sequence or a group matches in turn, and nil for any other node.
func (n *node) parts() []*node {
	if n.kind == kindConcat || n.kind == kindGroup || n.kind == kindAtomic {
		return n.subs
	}
	return nil
}

// options returns the nodes that n chooses between, if it is an alternation or an optional group.
func (n *node) options() []*node {
	switch {
	case n.kind == kindAlt:
		return n.subs
	case n.optional() && !n.atomicTurns:
		return []*node{n.subs[0], {kind: kindConcat}}
	}
	return nil
}

// varies reports whether n has an alternation, a repeat without a fixed count or \X, outside lookarounds.
func (n *node) varies() bool {
	switch n.kind {
	case kindAlt:
		return true
	case kindMacro:
		return n.max < n.min
	case kindRepeat:
		return n.min != n.max || n.openEnded || n.subs[0].varies()
	}
	return slices.ContainsFunc(n.parts(), (*node).varies)
}

// shortest returns sum plus the least length of n.
func (n *node) shortest(sum int32) int32 {
	if options := n.options(); options != nil {
		least := int32(unbounded)
		for _, option := range options {
			least = min(least, option.shortest(0))
		}
		return sum + least
	}
	switch n.kind {
	case kindChar, kindMacro:
		return sum + 1
	case kindRepeat:
		if more := sum + n.min*n.subs[0].shortest(0); more >= sum || n.openEnded {
			return more
		}
		return 0 // no text is that long, so any lower bound gives the same matches
	}
	for _, part := range n.parts() {
		sum = part.shortest(sum)
	}
	return sum
}

// A reach is the greatest length of the nodes so far.
type reach struct {
	total int32
	// checkedFrom is the total after the last choice. Only an overflow of what has been added since then, and only
	// by a counted repeat, makes a lookbehind illegal.
	checkedFrom int32
	unlimited   bool
}

// longest returns r extended by n.
func (n *node) longest(r reach) reach {
	if options := n.options(); options != nil {
		most := int32(-1)
		for _, option := range options {
			o := option.longest(reach{})
			most, r.unlimited = max(most, o.total), r.unlimited || o.unlimited
		}
		return reach{r.total + most, r.total + most, r.unlimited}
	}
	switch {
	case n.kind == kindChar:
		r.total++
	case n.kind == kindMacro || n.openEnded:
		r.total += n.max
	case n.kind == kindBackref || n.kind == kindRepeat && !n.atomicTurns:
		r.unlimited = true
	case n.kind == kindAtomic || n.optional(): // a choice in here does not count outside
		inner := n.subs[0].longest(r)
		r.total, r.unlimited = inner.total, inner.unlimited
	case n.kind == kindRepeat:
		turn, before := n.subs[0].longest(reach{}), r.total-r.checkedFrom
		r.total += n.max * turn.total
		r.unlimited = r.unlimited || turn.unlimited || r.total-r.checkedFrom < before
	default:
		for _, part := range n.parts() {
			r = part.longest(r)
		}
	}
	return r
}
