package predictor

import "fmt"

// maxIDCells is the most classes times rows or features of a fit whose labels
// look like ids. It takes a few hundred MiB; what is learned is of no use.
const maxIDCells = 1 << 23

// An IDsError refuses a large fit with fewer than two rows for each class.
type IDsError struct{ Classes, Rows int }

func (e *IDsError) Error() string {
	return fmt.Sprintf("%d different labels in %d rows are too many to learn: is the label an id?", e.Classes, e.Rows)
}

// RefuseIDs returns an [IDsError] or nil. classes counts those that occur, and
// features is the number in use, or 0 while that is not known.
func RefuseIDs(classes, rows, features int) error {
	if classes > rows/2 && int64(classes)*int64(max(rows, features)) > maxIDCells {
		return &IDsError{classes, rows}
	}
	return nil
}
