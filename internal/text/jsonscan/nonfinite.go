package jsonscan

// nonFiniteLen returns the length of the NaN or the infinity that starts b, or 0.
func nonFiniteLen(b []byte) int {
	if len(b) < len("NaN") || b[0] != 'N' && b[0] != 'I' && b[1] != 'I' {
		return 0
	}
	for _, word := range [...]string{"NaN", "Infinity", "-Infinity"} {
		if len(b) >= len(word) && string(b[:len(word)]) == word {
			return len(word)
		}
	}
	return 0
}

// AppendStrict appends a value that a Scanner with NonFinite has passed, with
// quotes around each NaN and infinity, which makes it JSON.
func AppendStrict(dst, value []byte) []byte {
	done, quoted := 0, false
	for i := 0; i < len(value); i++ {
		switch c := value[i]; {
		case c == '"':
			quoted = !quoted
		case c == '\\':
			i++
		case !quoted:
			if n := nonFiniteLen(value[i:]); n > 0 {
				dst = AppendQuoted(append(dst, value[done:i]...), value[i:i+n])
				done = i + n
				i = done - 1
			}
		}
	}
	return append(dst, value[done:]...)
}
