package regex

import (
	"math"
	"slices"

	"textml.example/textml/internal/java/chars"
)

type kind uint8

const (
	kindChar    kind = iota // one member of set
	kindConcat              // subs in turn
	kindAlt                 // the first of subs that leads to a match
	kindGroup               // subs[0] in parentheses, captured when group > 0
	kindRepeat              // subs[0], min to max times
	kindAtomic              // the first match of subs[0]
	kindAhead               // subs[0] matches here
	kindBehind              // subs[0] matches up to here, from min to max characters back
	kindAssert              // a test of the position
	kindBackref             // what group captured
	kindNamed               // subs[0], standing for \R or \X
)

type greed uint8

const (
	greedy greed = iota
	lazy
	possessive
)

// unbounded is the largest count, which Java also uses for "no limit".
const unbounded = math.MaxInt32

// A node is a part of a parsed pattern.
type node struct {
	kind     kind
	subs     []*node
	set      chars.Set
	min, max int32
	group    int
	greed    greed
	test     assertion
	flags    flags // of a backreference
	negated  bool  // of a lookaround

	// A repeat is stepwise when Java takes the first match of each turn and
	// never returns into it, which it does unless it repeats a group that
	// offers choices.
	stepwise bool
	// A lookbehind steps back by code points or else by UTF-16 units.
	byCodePoint bool
	// Java compiles *, + and {n,} on a class apart from other repeats.
	openEnded bool
}

// A tree is a parsed pattern.
type tree struct {
	root       *node
	referenced map[int]bool // the groups that backreferences name
	// Java tries a match between the two halves of a surrogate pair, unless
	// the pattern holds something that it takes for supplementary.
	wholeChars bool
	usesLast   bool // there is a \G
}

func wrap(k kind, sub *node) *node { return &node{kind: k, subs: []*node{sub}} }

// bare returns n without the parentheses around it.
func (n *node) bare() *node {
	for n.kind == kindGroup {
		n = n.subs[0]
	}
	return n
}

// nullable reports whether n might match the empty string.
func (n *node) nullable() bool {
	switch n.kind {
	case kindChar:
		return false
	case kindConcat, kindAlt:
		decisive := n.kind == kindAlt
		for _, sub := range n.subs {
			if sub.nullable() == decisive {
				return decisive
			}
		}
		return !decisive
	case kindRepeat:
		return n.min == 0 || n.subs[0].nullable()
	case kindGroup, kindAtomic, kindNamed:
		return n.subs[0].nullable()
	}
	return true
}

// alphabet returns the characters that n can consume.
func (n *node) alphabet() chars.Set {
	if n.kind == kindBackref {
		return chars.All()
	}
	set := n.set
	if n.kind != kindAhead && n.kind != kindBehind {
		for _, sub := range n.subs {
			set = set.Union(sub.alphabet())
		}
	}
	return set
}

// oneChar returns the characters that n matches, if it always matches one and
// captures nothing of use.
func (t *tree) oneChar(n *node) (chars.Set, bool) {
	switch n.kind {
	case kindChar:
		return n.set, true
	case kindGroup, kindAtomic, kindAlt:
		var union chars.Set
		for _, sub := range n.subs {
			set, ok := t.oneChar(sub)
			if !ok {
				return nil, false
			}
			union = union.Union(set)
		}
		return union, !t.referenced[n.group]
	}
	return nil, false
}

// recaptures reports whether a backreference can see that Java, on its way out
// of an atomic match, sets a stepwise repeat's group again, so that an outer
// loop's first turn overwrites its last. The machine does not do that.
func (t *tree) recaptures(n *node, inAtomic, inLoop bool) bool {
	switch n.kind {
	case kindAtomic, kindAhead, kindBehind:
		inAtomic, inLoop = true, false
	case kindRepeat:
		if !n.stepwise {
			inLoop = inLoop || inAtomic && n.max > 1
			break
		}
		if inLoop && n.greed == greedy && n.min < n.max && n.subs[0].kind == kindGroup && t.referenced[n.subs[0].group] {
			return true
		}
		inAtomic, inLoop = true, false
	}
	return slices.ContainsFunc(n.subs, func(sub *node) bool { return t.recaptures(sub, inAtomic, inLoop) })
}

// An extent is Java's estimate of the length of a match. It decides which
// lookbehinds are legal and how far back they look, so it is reproduced with
// its 32-bit overflows.
type extent struct {
	min, max int32
	earlier  int32 // the part of the maximum up to the last alternation
	endless  bool  // Java sees no maximum
	choices  bool  // there may be more than one way to match
}

func extentOf(n *node) extent {
	var e extent
	e.addClosed(n)
	return e
}

// addClosed adds a node whose alternations do not affect what follows it.
func (e *extent) addClosed(n *node) {
	earlier := e.earlier
	e.earlier = 0
	e.add(n)
	e.max, e.earlier = e.max+e.earlier, earlier
}

func (e *extent) add(n *node) {
	switch n.kind {
	case kindChar:
		e.min++
		e.max++
	case kindNamed:
		e.min += n.min
		e.max += n.max
		e.choices = e.choices || n.max < n.min
	case kindConcat, kindGroup:
		for _, sub := range n.subs {
			e.add(sub)
		}
	case kindAtomic:
		e.addClosed(n.subs[0])
	case kindAlt:
		e.addChoice(n.subs...)
	case kindBackref:
		e.endless = true
	case kindRepeat:
		e.addRepeat(n)
	}
}

func (e *extent) addChoice(options ...*node) {
	shortest, longest := int32(unbounded), int32(-1)
	for _, option := range options {
		o := extentOf(option)
		shortest, longest = min(shortest, o.min), max(longest, o.max)
		e.endless = e.endless || o.endless
	}
	e.min += shortest
	e.earlier, e.max = e.earlier+e.max+longest, 0
	e.choices = true
}

func (e *extent) addRepeat(n *node) {
	sub, optional := n.subs[0], n.min == 0 && n.max == 1
	switch {
	case optional && !n.stepwise:
		e.addChoice(sub, &node{kind: kindConcat})
	case optional:
		shortest := e.min
		e.addClosed(sub)
		e.min, e.choices = shortest, true
	case !n.stepwise:
		e.endless, e.choices = true, true
	case n.openEnded:
		e.min += n.min
		e.max += unbounded
		e.choices = true
	default:
		turn := extentOf(sub)
		shortest, longest := e.min+turn.min*n.min, e.max+turn.max*n.max
		if shortest < e.min {
			shortest = 0xFFFFFFF
		}
		e.endless = e.endless || turn.endless || longest < e.max
		e.choices = e.choices || turn.choices || n.min != n.max
		e.min, e.max = shortest, longest
	}
}
