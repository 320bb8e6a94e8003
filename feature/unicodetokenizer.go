package feature

import (
	"context"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/unicode/norm"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/loan"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// UnicodeTokenizer cuts text in any script into words for searching. It
// normalizes the text (NFKC), lowercases it, removes invisible characters such
// as the soft hyphen, and takes each run of letters and digits, with their
// combining marks, as a token.
//
// Chinese, Japanese, Korean, Thai, Lao, Khmer and Burmese do not set each word
// apart. There every two neighbouring characters are a token, and so is each
// Chinese character, and a character that stands alone. Spark has no such stage.
type UnicodeTokenizer struct {
	InputCol  string `param:"inputCol,input"`   // a string column
	OutputCol string `param:"outputCol,output"` // default "tokens"

	// Locale is the Java locale of the lowercasing, such as "tr". Default "en_US".
	Locale string `param:"locale" default:"en_US" zero:"en_US"`
}

func (t *UnicodeTokenizer) locale() (casing.Locale, error) {
	params, err := param.Resolve(t)
	if err != nil {
		return casing.Locale{}, err
	}
	locale, err := casing.ParseLocale(params.Locale)
	return locale, param.Blame("Locale", err)
}

// Plan implements [pipeline.Stage].
func (t *UnicodeTokenizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if _, err := t.locale(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, t.InputCol, pipeline.TypeString, tokensField(t.OutputCol), "tokens")
}

// NewKernel implements [pipeline.Transformer].
func (t *UnicodeTokenizer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	locale, err := t.locale()
	if err != nil {
		return nil, err
	}
	return (&unicodeKernel{locale: locale, roles: commonRoles()}).run, nil
}

// A runeRole is what a character does in a word.
type runeRole uint8

const (
	roleGap       runeRole = iota
	roleLetter             // or digit, of a script with spaces
	roleMark               // belongs to the character before
	roleInvisible          // removed
	roleUnspaced           // searched in pairs
	roleIdeograph          // searched in pairs and alone
)

func roleOf(r rune) runeRole {
	const zeroWidthSpace, longVowel = '\u200b', 'ー'
	switch {
	case unicode.In(r, unicode.Cf, unicode.Variation_Selector) && r != zeroWidthSpace:
		return roleInvisible
	case unicode.IsMark(r):
		return roleMark
	case !unicode.IsLetter(r) && !unicode.IsNumber(r):
		return roleGap
	case unicode.Is(unicode.Han, r):
		return roleIdeograph
	case r == longVowel || unicode.IsLetter(r) && unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Hangul,
		unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar):
		return roleUnspaced
	}
	return roleLetter
}

// commonRoles has roleOf for the Basic Multilingual Plane.
var commonRoles = sync.OnceValue(func() *[1 << 16]runeRole {
	var roles [1 << 16]runeRole
	for r := range roles {
		roles[r] = roleOf(rune(r))
	}
	return &roles
})

type unicodeKernel struct {
	locale casing.Locale
	roles  *[1 << 16]runeRole

	visible, normal, text []byte
	normalizer            norm.Iter
	spans                 []token.Span
	rows                  []int
	out                   token.List
}

func (k *unicodeKernel) role(r rune) runeRole {
	if int(r) < len(k.roles) {
		return k.roles[r]
	}
	return roleOf(r)
}

func (k *unicodeKernel) run(_ context.Context, b *pipeline.Batch) error {
	k.text, k.spans, k.rows = k.text[:0], k.spans[:0], append(k.rows[:0], 0)
	for row, s := range loan.Peek(&b.In[0]) {
		start := len(k.text)
		if k.text = k.locale.AppendLower(k.text, k.normalize(s)); len(k.text) > token.MaxBytes {
			return &pipeline.RowError{Row: row, Err: token.ErrTooLarge}
		}
		k.cut(start)
		k.rows = append(k.rows, len(k.spans))
	}
	k.text = slices.Grow(k.text, token.Pad)
	k.out.Set(k.text, k.spans, k.rows)
	k.out.SetLower(true)
	b.Out[0] = listColumn(&k.out)
	return nil
}

// normalize returns s in NFKC without its invisible characters. The result is
// valid until the next call.
func (k *unicodeKernel) normalize(s string) string {
	ascii := 0
	for ascii < len(s) && s[ascii] < utf8.RuneSelf {
		ascii++
	}
	if ascii == len(s) {
		return s
	}
	k.visible = append(k.visible[:0], s[:ascii]...)
	for _, r := range s[ascii:] {
		if r == '™' || r == '℠' { // NFKC would glue letters to the name before
			r = ' '
		}
		if k.role(r) != roleInvisible {
			k.visible = utf8.AppendRune(k.visible, r)
		}
	}
	done := norm.NFKC.QuickSpan(k.visible)
	k.normal = append(k.normal[:0], k.visible[:done]...)
	for k.normalizer.Init(norm.NFKC, k.visible[done:]); !k.normalizer.Done(); {
		k.normal = append(k.normal, k.normalizer.Next()...)
	}
	return unsafe.String(unsafe.SliceData(k.normal), len(k.normal))
}

// cut appends the tokens of the text from at on.
func (k *unicodeKernel) cut(at int) {
	emit := func(start, end int) { k.spans = append(k.spans, token.Span{Start: uint32(start), End: uint32(end)}) }
	before := -1 // the start of the unspaced character before this one
	for role, size := k.peek(at); at < len(k.text); {
		start, first := at, role
		for {
			at += size
			if role, size = k.peek(at); role != roleMark && (role != roleLetter || first != roleLetter) {
				break
			}
		}
		if first < roleUnspaced {
			if before = -1; first == roleLetter {
				emit(start, at)
			}
			continue
		}
		if before >= 0 {
			emit(before, at)
		}
		if first == roleIdeograph || before < 0 && role < roleUnspaced {
			emit(start, at)
		}
		before = start
	}
}

// peek returns the role and the size of the character at a position. The end
// of the text is a gap.
func (k *unicodeKernel) peek(at int) (runeRole, int) {
	r, size := utf8.DecodeRune(k.text[at:])
	return k.role(r), size
}
