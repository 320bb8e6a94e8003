package regex

import (
	"errors"
	"unicode/utf8"
)

// maxDepth bounds the nesting of groups and classes, and so all recursion.
const maxDepth = 500

// A parser builds a tree from lexemes. It keeps the groups that are open on a stack.
type parser struct {
	lexer
	tree
	open []openGroup // the first stands for the whole pattern
}

// An openGroup is what has been read of a group whose closing parenthesis is still to come.
type openGroup struct {
	node       *node
	outerFlags flags
	options    []*node // the alternatives before the last bar
	items      []*node // the alternative after it

	// Literals wait in run until something else follows, since what they match depends on their neighbours.
	run      []rune
	runFlags flags
	// repeatable says that the last item can take a quantifier.
	repeatable bool
}

// parse reads a pattern. If limited is set, it keeps within MaxCost.
func parse(pattern string, limited bool) (*tree, error) {
	if !utf8.ValidString(pattern) {
		return nil, errors.New("invalid UTF-8")
	}
	p := newParser(pattern)
	p.limited = limited
	p.spend(byteCost * min(len(pattern), MaxCost))
	p.root = p.build()
	if p.err == nil && len(p.referenced) > 0 && p.recaptures(p.root, false, false) {
		p.fail("a backreference to a repeated group, inside another repeat inside an atomic group or lookaround, " +
			"is not supported")
	}
	p.groupCount, p.groupNames, p.cost = p.groups, p.names, p.spent
	return &p.tree, p.err
}

func newParser(pattern string) *parser {
	p := &parser{lexer: lexer{source: newSource(pattern), names: map[string]int{}}, open: []openGroup{{}}}
	p.referenced, p.wholeChars = map[int]bool{}, p.lastSupplementary >= 0
	return p
}

// build reads the whole pattern. Its result is of no use if there was an error.
func (p *parser) build() *node {
	for {
		flagsBefore := p.flags
		next, g := p.next(), &p.open[len(p.open)-1]
		if next.kind == lexLiteral {
			g.run, g.runFlags = append(g.run, next.char), p.flags
			continue
		}
		if last := len(g.run) - 1; next.kind == lexRepeat && last > 0 { // a quantifier takes one character
			p.addLiterals(g, g.run[:last])
			g.run = g.run[last:]
		}
		p.addLiterals(g, g.run)
		g.run = g.run[:0]

		switch next.kind {
		case lexClass:
			g.add(p.classNode(next.class))
		case lexNode:
			p.note(next.node)
			g.add(next.node)
		case lexRepeat:
			p.repeat(g, next)
		case lexFlags:
			g.repeatable = false
		case lexBar:
			g.endOption()
		case lexOpen:
			if p.open = append(p.open, openGroup{node: next.node, outerFlags: flagsBefore}); len(p.open) > maxDepth {
				p.fail("nesting deeper than %d is not supported", maxDepth)
			}
		case lexClose:
			p.closeGroup()
		case lexEnd:
			if len(p.open) > 1 {
				p.fail("unclosed group")
			}
			return g.body()
		}
	}
}

func (g *openGroup) add(n *node) { g.items, g.repeatable = append(g.items, n), true }

func (g *openGroup) endOption() {
	g.options, g.items, g.repeatable = append(g.options, join(kindConcat, g.items)), nil, false
}

func (g *openGroup) body() *node {
	g.endOption()
	return join(kindAlt, g.options)
}

func join(k kind, subs []*node) *node {
	if len(subs) == 1 {
		return subs[0]
	}
	return &node{kind: k, subs: subs}
}

func (p *parser) classNode(c charClass) *node {
	p.wholeChars = p.wholeChars || c.wide
	return &node{kind: kindChar, set: c.set}
}

// note records what the engines need to know of a pattern that has n.
func (p *parser) note(n *node) {
	if n.kind == kindBackref {
		p.referenced[n.group] = true
	}
	p.usesLast = p.usesLast || n.kind == kindAssert && n.test == atLastMatch
}

func (p *parser) addLiterals(g *openGroup, run []rune) {
	if len(run) == 1 {
		g.add(p.classNode(loneChar(run[0], g.runFlags)))
	} else if len(run) > 1 {
		word := &node{kind: kindConcat}
		for _, r := range run {
			word.subs = append(word.subs, &node{kind: kindChar, set: anyCase(r, g.runFlags)})
		}
		g.add(word)
	}
}

// repeat applies a quantifier to the last item. Where there is none, a count in braces repeats the empty string.
func (p *parser) repeat(g *openGroup, quantifier lexeme) {
	if !g.repeatable {
		if quantifier.char != '{' {
			p.fail("nothing for %q to repeat", quantifier.char)
		}
		g.add(&node{kind: kindConcat})
	}
	last := &g.items[len(g.items)-1]
	n, sub := quantifier.node, *last
	n.subs = []*node{sub}
	n.openEnded = n.openEnded && n.greed == greedy && sub.kind == kindChar
	n.atomicTurns = sub.kind != kindGroup || n.greed == possessive || !n.optional() && !sub.varies()
	*last, g.repeatable = n, false
}

func (p *parser) closeGroup() {
	top := len(p.open) - 1
	if top == 0 {
		p.fail("unmatched closing ')'")
		return
	}
	g := p.open[top]
	p.open, p.flags = p.open[:top], g.outerFlags
	g.node.subs = []*node{g.body()}
	if g.node.kind == kindBehind {
		if err := g.node.setWindow(); err != nil {
			p.fail("%v", err)
		}
	}
	p.open[top-1].add(g.node)
}
