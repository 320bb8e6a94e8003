package regex

import "errors"

// MaxCost bounds the work of compiling a pattern for ReplaceAll, and so keeps a hostile statement from taking minutes
// to plan. A pattern's length is no measure of that work, since the two bytes of \X stand for thousands of ranges. The
// unit is the end of a range that is looked up.
const MaxCost = 1 << 22

const (
	byteCost      = 16   // of a byte of the pattern
	foldCost      = 1024 // of finding the other cases of a range
	mergedPerUnit = 16   // ends of ranges
)

// ErrTooCostly reports patterns beyond MaxCost.
var ErrTooCostly = errors.New(`patterns beyond 256 KiB, or with thousands of Unicode classes or of members in ` +
	`one class, are not supported`)

// Cost returns how much of MaxCost compiling re took.
func (re *Regexp) Cost() int { return re.tree.cost }

// spend counts work, and ends the reading once it is over the limit.
func (s *source) spend(cost int) {
	if s.spent += cost; s.limited && s.spent > MaxCost && s.err == nil {
		s.err, s.rest = ErrTooCostly, nil
	}
}
