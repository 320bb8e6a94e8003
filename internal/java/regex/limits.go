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
	errMemory   = errors.New("the pattern needs too much memory to backtrack through one match")
	errOverwork = errors.New("over budget") // never reaches the caller
)

const (
	// tank is the number of steps between looks at the context and the clock.
	tank = 1 << 15
	// Each byte that the search leaves behind pays off stepsPerPassedByte. A
	// document may owe one tank, and stepsPerByte for each of its bytes.
	stepsPerByte       = 4
	stepsPerPassedByte = 128
	// maxVisits bounds the record of visits, at 128 MiB.
	maxVisits = 1 << 30
)

// refuel accounts for the steps taken, and sets m.err if the search must stop.
// The clock runs only from the moment that a document is over budget with no
// better engine left, so work in proportion to the text never times out.
func (m *Matcher) refuel() {
	m.owed = max(m.owed+int64(tank-m.fuel)-stepsPerPassedByte*int64(max(m.progress-m.paidTo, 0)), 0)
	m.fuel, m.paidTo = tank, m.progress
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	switch {
	case m.err != nil || m.owed <= tank+stepsPerByte*int64(len(m.text)):
	case !m.escalated:
		m.err = errOverwork
	case m.deadline.IsZero():
		m.deadline = time.Now().Add(m.timeLimit)
	case m.timeLimit > 0 && time.Now().After(m.deadline):
		m.err = fmt.Errorf("%w: no result after %v, at byte %d of %d", ErrTimeLimit, m.timeLimit, m.progress, len(m.text))
	}
}

// escalate moves the rest of the document to an engine that is slower on
// ordinary text and has a better worst case.
func (m *Matcher) escalate() {
	m.escalated, m.err, m.owed = true, nil, 0
	if m.linear = m.re.linear(); m.linear == nil {
		m.remember()
	}
}

func (m *Matcher) remember() {
	prog := m.re.remembering()
	if bits := int64(prog.visits) * int64(len(m.text)+1); bits <= maxVisits {
		m.use(prog)
		m.visited = make([]uint64, bits/64+1)
	}
}
