package regex

import (
	"errors"
	"fmt"
	"time"
)

// ErrTimeLimit reports a document on which a pattern backtracked for longer
// than the Matcher allows.
var ErrTimeLimit = errors.New("the pattern backtracks too much")

var (
	errMemory     = errors.New("the pattern needs too much memory to backtrack through one match")
	errOverBudget = errors.New("over budget") // never reaches the caller
)

const (
	// checkInterval is the number of steps between looks at the context and the clock.
	checkInterval = 1 << 15
	// Each byte that the search leaves behind pays off stepsPerPassedByte. A
	// document may owe one interval, and stepsPerByte for each of its bytes.
	stepsPerByte       = 4
	stepsPerPassedByte = 128
	// maxVisits bounds the record of visits, at 128 MiB.
	maxVisits = 1 << 30
)

// checkpoint accounts for the steps taken, and sets m.err if the search must stop.
// The clock runs only from the moment that a document is over budget with no
// better engine left, so work in proportion to the text never times out.
func (m *Matcher) checkpoint() {
	m.owed = max(m.owed+int64(checkInterval-m.stepsLeft)-stepsPerPassedByte*int64(max(m.progress-m.paidTo, 0)), 0)
	m.stepsLeft, m.paidTo = checkInterval, m.progress
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	switch {
	case m.err != nil || m.owed <= checkInterval+stepsPerByte*int64(len(m.text)):
	case !m.fellBack:
		m.err = errOverBudget
	case m.deadline.IsZero():
		m.deadline = time.Now().Add(m.timeLimit)
	case m.timeLimit > 0 && time.Now().After(m.deadline):
		m.err = fmt.Errorf("%w: no result after %v, at byte %d of %d",
			ErrTimeLimit, m.timeLimit, m.progress, len(m.text))
	}
}

// fallBack moves the rest of the document to an engine that is slower on
// ordinary text and has a better worst case.
func (m *Matcher) fallBack() {
	m.fellBack, m.err, m.owed = true, nil, 0
	if m.linear = m.re.linear(); m.linear == nil {
		m.memoize()
	}
}

func (m *Matcher) memoize() {
	prog := m.re.memoized()
	if bits := int64(prog.visits) * int64(len(m.text)+1); bits <= maxVisits {
		m.use(prog)
		m.visited = make([]uint64, bits/64+1)
	}
}
