package regex

import (
	"fmt"
	"unicode/utf16"

	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/text/bytemask"
)

type opcode uint8

// Unless it says otherwise, an instruction goes on to the next or fails.
const (
	opMatch    opcode = iota
	opByte            // consume byte n
	opChar            // consume a member of table
	opRun             // consume n to max members of table, and give them back one by one
	opPeek            // the next character is in table, or not if negated
	opPeekBack        // the same for the UTF-16 unit before
	opBoundary        // \b, or \B if negated
	opAssert          // test holds
	opSplit           // go to x, and on failure to y
	opJump            // go to x
	opSub             // run the instructions up to their opReturn once, then go to x
	opReturn          // end an opSub; within a lookbehind, only where that stands
	opMark            // register reg = the position
	opZero            // register reg = 0
	opCount           // add 1 to register reg
	opBelow           // go to x if register reg < n
	opIfEmpty         // go to x if register reg = the position
	opCapture         // registers reg+1 and reg+2 = register reg and the position
	opBackref         // consume the text between registers reg+1 and reg+2
	opVisit           // fail if visit n has been here before
	opFail
)

type inst struct {
	op      opcode
	kind    kind // of an opSub and its opReturn: kindAtomic, kindAhead or kindBehind
	test    assertion
	flags   flags
	negated bool
	keep    bool // an opRun gives nothing back
	sure    bool // the pattern, or the opSub around, is certain to match from here
	whole   bool // a lookbehind steps by code points
	x, y    int32
	n, max  int32
	reg     int32
	table   *table
	first   byteSet // success from here needs one of these bytes next, or the end
}

// A program is a pattern compiled for the backtracker.
type program struct {
	insts        []inst
	registers    int
	captures     []int32 // the registers that hold where referenced groups start
	reportedRegs []int32 // the first register of each of tree.reported
	visits       int     // the number of opVisit

	starts     bytemask.Set // the bytes at which to try a match
	shortcuts  []shortcut
	shortcutAt [256][4]uint8 // by first byte and the neighbour before it: 1 + an index, or 0
}

// startsMidChar reports whether a match might start between two surrogates, if
// one were tried there.
func (p *program) startsMidChar() bool { return p.insts[0].first.has(0x80) }

type compiler struct {
	*tree
	program
	groupRegs map[int]int32
	tables    map[string]*table
	// memoize is set where what happens next depends on the position alone,
	// so that a second visit to a choice can only fail as the first did.
	memoize bool
}

// compile translates t. With memoize, the program never explores a choice
// twice at one position, which costs time and memory but defuses most
// patterns that take exponential or quadratic time.
func compile(t *tree, memoize bool) *program {
	c := &compiler{tree: t, groupRegs: map[int]int32{}, tables: map[string]*table{}}
	c.memoize = memoize && len(t.referenced) == 0 && !t.usesLast
	c.node(t.root)
	c.emit(inst{op: opMatch})
	for _, group := range t.reported {
		c.reportedRegs = append(c.reportedRegs, c.groupRegister(group))
	}
	c.analyse()
	if len(c.captures) == 0 && c.visits == 0 { // nothing to reset between matches
		c.findShortcuts()
	}
	for b := range 256 {
		if c.insts[0].first.has(byte(b)) {
			c.starts.Add(byte(b))
		}
	}
	return &c.program
}

func (c *compiler) here() int32 { return int32(len(c.insts)) }

func (c *compiler) emit(in inst) int32 {
	c.insts = append(c.insts, in)
	return c.here() - 1
}

// patch points the given jumps at the next instruction.
func (c *compiler) patch(jumps ...int32) {
	for _, pc := range jumps {
		if in := &c.insts[pc]; in.op == opSplit && in.x != 0 {
			in.y = c.here()
		} else {
			in.x = c.here()
		}
	}
}

// choice emits a split between the next instruction and one to patch later,
// which has priority when g is lazy.
func (c *compiler) choice(g greed) int32 {
	if c.memoize {
		c.emit(inst{op: opVisit, n: int32(c.visits)})
		c.visits++
	}
	if g == lazy {
		return c.emit(inst{op: opSplit, y: c.here() + 1})
	}
	return c.emit(inst{op: opSplit, x: c.here() + 1})
}

func (c *compiler) newRegisters(n int) int32 {
	c.registers += n
	return int32(c.registers - n)
}

func (c *compiler) groupRegister(group int) int32 {
	reg, ok := c.groupRegs[group]
	if !ok {
		reg = c.newRegisters(3)
		c.groupRegs[group] = reg
		c.captures = append(c.captures, reg+1)
	}
	return reg
}

func (c *compiler) table(set chars.Set) *table {
	key := fmt.Sprint(set)
	if c.tables[key] == nil {
		c.tables[key] = newTable(set)
	}
	return c.tables[key]
}

// suspendMemo turns memoize off until the returned function is called.
func (c *compiler) suspendMemo() (restore func()) {
	before := c.memoize
	c.memoize = false
	return func() { c.memoize = before }
}

func (c *compiler) node(n *node) {
	if set, ok := c.oneChar(n); ok {
		c.char(set)
		return
	}
	switch n.kind {
	case kindConcat, kindMacro:
		for _, sub := range n.subs {
			c.node(sub)
		}
	case kindAlt:
		var done []int32
		for _, sub := range n.subs[:len(n.subs)-1] {
			other := c.choice(greedy)
			c.node(sub)
			done = append(done, c.emit(inst{op: opJump}))
			c.patch(other)
		}
		c.node(n.subs[len(n.subs)-1])
		c.patch(done...)
	case kindGroup:
		c.captured(n.group, func() { c.node(n.subs[0]) })
	case kindRepeat:
		c.repeat(n)
	case kindAtomic:
		c.atomic(n.subs[0])
	case kindAhead, kindBehind:
		c.lookaround(n)
	case kindAssert:
		op := opAssert
		if n.test == atBoundary || n.test == atNoBoundary {
			op = opBoundary
		}
		c.emit(inst{op: op, test: n.test, flags: n.flags, negated: n.test == atNoBoundary})
	case kindBackref:
		c.emit(inst{op: opBackref, reg: c.groupRegister(n.group), flags: n.flags})
	}
}

func (c *compiler) char(set chars.Set) {
	if len(set) != 2 || set[0]+1 != set[1] || utf16.IsSurrogate(set[0]) {
		c.emit(inst{op: opChar, table: c.table(set)})
		return
	}
	for _, b := range []byte(string(set[0])) {
		c.emit(inst{op: opByte, n: int32(b)})
	}
}

func (c *compiler) captured(group int, body func()) {
	if !c.referenced[group] {
		body()
		return
	}
	reg := c.groupRegister(group)
	c.emit(inst{op: opMark, reg: reg})
	body()
	c.emit(inst{op: opCapture, reg: reg})
}

func (c *compiler) sub(in inst, body func()) {
	defer c.suspendMemo()()
	in.op = opSub
	call := c.emit(in)
	body()
	c.emit(inst{op: opReturn, kind: in.kind})
	c.patch(call)
}

// atomic emits the first match of n. Like Java's, it does not undo captures
// when what follows fails.
func (c *compiler) atomic(n *node) {
	if n.deterministic(c.referenced) {
		c.node(n)
	} else {
		c.sub(inst{kind: kindAtomic}, func() { c.node(n) })
	}
}

// deterministic reports whether n can match in one way only and captures nothing.
func (n *node) deterministic(referenced map[int]bool) bool {
	if n.kind == kindAlt || n.kind == kindRepeat && n.min != n.max || n.kind == kindGroup && referenced[n.group] {
		return false
	}
	for _, sub := range n.subs {
		if !sub.deterministic(referenced) {
			return false
		}
	}
	return true
}

func (c *compiler) lookaround(n *node) {
	set, one := c.oneChar(n.subs[0])
	switch {
	case one && n.kind == kindAhead:
		c.emit(inst{op: opPeek, table: c.table(set), negated: n.negated})
	case one && !n.byCodePoint:
		c.emit(inst{op: opPeekBack, table: c.table(set), negated: n.negated})
	default:
		in := inst{kind: n.kind, negated: n.negated, n: n.min, max: n.max, whole: n.byCodePoint}
		if n.kind == kindBehind && len(c.referenced) == 0 {
			in.table = c.table(n.subs[0].alphabet())
		}
		c.sub(in, func() { c.node(n.subs[0]) })
	}
}

func (c *compiler) repeat(n *node) {
	set, one := c.oneChar(n.subs[0])
	switch {
	case one && (n.greed == possessive || n.greed == greedy && (!c.memoize || n.max != unbounded)):
		c.emit(inst{op: opRun, table: c.table(set), n: n.min, max: n.max, keep: n.greed == possessive})
	case one && n.min > 1 && n.max == unbounded:
		c.emit(inst{op: opRun, table: c.table(set), n: n.min, max: n.min, keep: true})
		rest := *n
		rest.min = 0
		c.loop(&rest)
	case n.greed == possessive:
		c.sub(inst{kind: kindAtomic}, func() { c.loop(n) })
	default:
		c.loop(n)
	}
}

// turn emits one turn of a repeat, and check before an atomic turn captures.
func (c *compiler) turn(n *node, check func()) {
	switch sub := n.subs[0]; {
	case !n.atomicTurns:
		c.node(sub)
		check()
	case sub.kind == kindGroup && n.greed != possessive:
		c.captured(sub.group, func() {
			c.atomic(sub.subs[0])
			check()
		})
	default:
		c.atomic(sub)
		check()
	}
}

func (c *compiler) loop(n *node) {
	switch {
	case n.max == 0:
	case n.min == 0 && n.max == 1:
		skip := c.choice(n.greed)
		c.turn(n, func() {})
		c.patch(skip)
	case n.min <= 1 && n.max == unbounded && !n.subs[0].nullable():
		var enter []int32
		if n.min == 1 {
			enter = append(enter, c.emit(inst{op: opJump}))
		}
		top := c.here()
		exit := c.choice(n.greed)
		c.patch(enter...)
		c.turn(n, func() {})
		c.emit(inst{op: opJump, x: top})
		c.patch(exit)
	default:
		c.countedLoop(n)
	}
}

// countedLoop emits a loop that counts its turns and watches for empty ones. An
// empty turn ends an ordinary loop at once. A loop of atomic turns takes it when it is
// one of the required turns, and otherwise does without it.
func (c *compiler) countedLoop(n *node) {
	defer c.suspendMemo()()
	count := c.newRegisters(2)
	start := count + 1
	c.emit(inst{op: opZero, reg: count})
	top := c.emit(inst{op: opBelow, reg: count, n: n.min})
	c.emit(inst{op: opBelow, reg: count, n: n.max, x: c.here() + 2})
	exits := []int32{c.emit(inst{op: opJump}), c.choice(n.greed)}
	c.patch(top)
	c.emit(inst{op: opMark, reg: start})
	c.turn(n, func() {
		if !n.atomicTurns {
			exits = append(exits, c.emit(inst{op: opIfEmpty, reg: start}))
			return
		}
		required := c.emit(inst{op: opBelow, reg: count, n: n.min})
		c.emit(inst{op: opIfEmpty, reg: start, x: c.here() + 2})
		moved := c.emit(inst{op: opJump})
		c.emit(inst{op: opFail})
		c.patch(required, moved)
	})
	c.emit(inst{op: opCount, reg: count})
	c.emit(inst{op: opJump, x: top})
	c.patch(exits...)
}

// analyse works out each instruction's first and sure, by widening them until
// nothing changes.
func (c *compiler) analyse() {
	for changed := true; changed; {
		changed = false
		for pc := len(c.insts) - 1; pc >= 0; pc-- {
			first, sure := c.firstSet(pc)
			if in := &c.insts[pc]; first != in.first || sure != in.sure {
				in.first, in.sure, changed = first, sure, true
			}
		}
	}
	for pc := range c.insts {
		if in := &c.insts[pc]; in.op == opRun {
			next := &c.insts[pc+1]
			in.keep = in.keep || in.n == in.max || next.sure || next.first.and(in.table.first) == byteSet{}
		}
	}
}

func (c *compiler) firstSet(pc int) (first byteSet, sure bool) {
	in := &c.insts[pc]
	if in.op == opMatch {
		return anyByte, true
	}
	next, x := &c.insts[pc+1], &c.insts[in.x]
	switch in.op {
	case opByte:
		first.add(byte(in.n))
	case opChar:
		first = in.table.first
	case opRun:
		if in.n == 0 {
			return in.table.first.or(next.first), next.sure
		}
		first = in.table.first
	case opPeek:
		if first = next.first; !in.negated {
			first = first.and(in.table.first)
		}
	case opSplit:
		y := &c.insts[in.y]
		return x.first.or(y.first), x.sure || y.sure
	case opJump:
		return x.first, x.sure
	case opBelow, opIfEmpty:
		first = x.first.or(next.first)
	case opSub:
		switch {
		case in.kind == kindAtomic:
			first = next.first
		case len(c.referenced) > 0: // what it captures outlives a failure
			first = anyByte
		case in.kind == kindAhead && !in.negated:
			first = x.first.and(next.first)
		default:
			first = x.first
		}
	case opReturn:
		return anyByte, in.kind != kindBehind
	case opBackref:
		first = anyByte
	case opFail:
	default:
		first = next.first
	}
	return first, false
}
