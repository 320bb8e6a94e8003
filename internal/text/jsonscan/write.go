package jsonscan

import "unicode/utf8"

// AppendQuoted appends text to dst as a JSON string. Control characters, those
// from U+007F to U+009F too, and Unicode's line breaks are escaped, so the
// result is one line and cannot drive a terminal. Bytes that are not UTF-8
// become U+FFFD.
func AppendQuoted[T string | []byte](dst []byte, text T) []byte {
	dst = append(dst, '"')
	done := 0
	for i := 0; i < len(text); {
		for ; i+8 <= len(text); i += 8 {
			b := text[i : i+8]
			w := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
				uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
			if specials(w)|(w|(w+ones))&highs != 0 {
				break
			}
		}
		for i < len(text) && text[i]-' ' < 0x7f-' ' && text[i] != '"' && text[i] != '\\' {
			i++
		}
		if i == len(text) {
			break
		}
		r, size := utf8.DecodeRuneInString(string(text[i:min(i+utf8.UTFMax, len(text))]))
		if size == 1 || isUnsafe(r) {
			dst = appendEscape(append(dst, text[done:i]...), r)
			done = i + size
		}
		i += size
	}
	return append(append(dst, text[done:]...), '"')
}

// isUnsafe reports whether r is a control character or a line break that JSON allows in a string.
func isUnsafe(r rune) bool { return r >= 0x7f && r <= 0x9f || r == '\u2028' || r == '\u2029' }

func appendEscape(dst []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(dst, '\\', byte(r))
	case '\n':
		return append(dst, `\n`...)
	case '\r':
		return append(dst, `\r`...)
	case '\t':
		return append(dst, `\t`...)
	}
	const hex = "0123456789abcdef"
	return append(dst, '\\', 'u', hex[r>>12&15], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}

// AppendCompact appends a valid JSON value to dst without the white space
// between its parts, and with the escapes that [AppendQuoted] adds.
func AppendCompact(dst, value []byte) []byte {
	done, quoted := 0, false
	for i := 0; i < len(value); i++ {
		switch c := value[i]; {
		case c == '"':
			quoted = !quoted
		case c == '\\':
			i++
		case c <= ' ' && !quoted:
			dst, done = append(dst, value[done:i]...), i+1
		case c >= 0x7f:
			r, size := utf8.DecodeRune(value[i:])
			if size == 1 || isUnsafe(r) {
				dst, done = appendEscape(append(dst, value[done:i]...), r), i+size
			}
			i += size - 1
		}
	}
	return append(dst, value[done:]...)
}
