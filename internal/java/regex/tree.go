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
	kindMacro               // subs[0], standing for \R or \X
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

	// A repeat with atomicTurns takes the first match of each turn and never
	// returns into it. All do, but for that of a group which offers choices.
	atomicTurns bool
	// A lookbehind steps back by code points or else by UTF-16 units.
	byCodePoint bool
	// A repeat is openEnded when it is a greedy *, + or {n,} of one character.
	openEnded bool
}

// A tree is a parsed pattern.
type tree struct {
	root       *node
	referenced map[int]bool // the groups whose text is read, by a backreference or a replacement
	reported   []int        // those of them that the replacement names
	groupCount int
	cost       int
	groupNames map[string]int
	// Java tries a match between the two halves of a surrogate pair, unless
	// the pattern holds something that it takes for supplementary.
	wholeChars bool
	usesLast   bool // there is a \G
}

// optional reports whether n is X? or X{0,1}.
func (n *node) optional() bool { return n.kind == kindRepeat && n.min == 0 && n.max == 1 }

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
	case kindGroup, kindAtomic, kindMacro:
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
// of an atomic match, sets the group of a repeat with atomic turns again, so that an outer
// loop's first turn overwrites its last. The backtracker does not do that.
func (t *tree) recaptures(n *node, inAtomic, inLoop bool) bool {
	switch n.kind {
	case kindAtomic, kindAhead, kindBehind:
		inAtomic, inLoop = true, false
	case kindRepeat:
		if !n.atomicTurns {
			inLoop = inLoop || inAtomic && n.max > 1
			break
		}
		if inLoop && n.greed == greedy && n.min < n.max &&
			n.subs[0].kind == kindGroup && t.referenced[n.subs[0].group] {
			return true
		}
		inAtomic, inLoop = true, false
	}
	return slices.ContainsFunc(n.subs, func(sub *node) bool { return t.recaptures(sub, inAtomic, inLoop) })
}
