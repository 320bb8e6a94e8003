// Package sql runs the statements of Spark's SQLTransformer that add columns row by row:
//
//	statement  = SELECT * { , expression [AS] name } FROM __THIS__
//	expression = name | string | number | NULL | ( expression ) | function ( expression , ... )
//
// Whatever else Spark would take is an error that names it, and so is what Spark 3.5 and 4.3 read differently.
package sql

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"textml.example/textml/internal/java/regex"
)

const (
	// maxDepth bounds the nesting of an expression, and so all recursion.
	maxDepth = 200

	maxStatement = 1 << 20
	table        = "__THIS__"
)

// A Statement is a parsed statement. It never changes.
type Statement struct {
	src   string
	items []item
}

// An item is a column that a statement adds.
type item struct {
	value *syntax
	name  token
}

// A syntax is an expression as it was written: a literal, a column, or a call of the function that the token names.
type syntax struct {
	token
	isCall   bool
	args     []*syntax
	compiled *regex.Regexp // of a regexp_replace whose pattern and replacement are literals
}

func (s *syntax) isColumn() bool { return s.isName() && !s.isCall && !s.is("NULL") }

type parser struct {
	lexer
	tok  token // the next one
	cost int   // of the patterns so far
}

var variable = regexp.MustCompile(`\$\{\S+?\}`)

// Parse reads a statement.
func Parse(src string) (*Statement, error) {
	switch {
	case len(src) > maxStatement:
		return nil, fmt.Errorf("it is longer than %d bytes", maxStatement)
	case !utf8.ValidString(src):
		return nil, errors.New("it is not UTF-8")
	}
	p := &parser{lexer: lexer{src: src}}
	if at := variable.FindStringIndex(src); at != nil {
		p.fail(at[0], `the variable %.40q is not supported, since Spark fills it in from its settings `+
			`(in a string, write the brace as \u007B)`, src[at[0]:at[1]])
	}
	p.advance()
	items := p.statement()
	if p.err != nil {
		return nil, p.err
	}
	return &Statement{src, items}, nil
}

func (p *parser) advance() (taken token) {
	taken, p.tok = p.tok, p.next()
	return taken
}

func (p *parser) accept(text string) bool {
	if !p.tok.is(text) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.refuse(p.tok, text)
	}
}

// refuse reports a token that stands where something else is wanted.
func (p *parser) refuse(t token, wanted string) {
	switch {
	case t.kind == tokenEnd:
		p.fail(t.at, "the statement ends where %s should follow", wanted)
	case t.kind == tokenWord:
		name := strings.ToUpper(t.text)
		if p.tok == t {
			p.advance()
		}
		if p.tok.is("BY") || p.tok.is("JOIN") || p.tok.is("VIEW") {
			name += " " + strings.ToUpper(p.tok.text)
		}
		p.fail(t.at, "%.40s is not supported; expected %s", name, wanted)
	case t.is("."):
		p.fail(t.at, "a qualified name or a struct's field is not supported (put a name with a dot in backquotes)")
	case t.is("["):
		p.fail(t.at, "a subscript, [...], is not supported")
	case t.kind == tokenSymbol && strings.ContainsAny(t.text, "+-*/%<>=!|&^~:"):
		p.fail(t.at, "the operator %.40s is not supported", t.text)
	default:
		p.fail(t.at, "found %.40q, but expected %s", t.text, wanted)
	}
}

func (p *parser) statement() (items []item) {
	p.expect("SELECT")
	if p.tok.is("DISTINCT") {
		p.refuse(p.tok, "*")
	}
	if first := p.tok; !p.accept("*") {
		if first.kind != tokenEnd {
			p.expression(1) // something in it, such as count(*), may be the better thing to name
		}
		p.fail(first.at, "a select list that does not start with * is not supported, since a stage only adds columns")
	}
	for p.err == nil && p.accept(",") {
		value := p.expression(1)
		items = append(items, item{value, p.alias(value)})
	}
	p.expect("FROM")
	if from := p.advance(); from.is("(") {
		p.fail(from.at, "a subquery is not supported")
	} else if !from.isName() || from.text != table {
		p.fail(from.at, "a table other than %s, here %.40q, is not supported", table, from.text)
	}
	p.end()
	return items
}

// clauses has the words that may follow a table and are not its alias.
var clauses = strings.Fields(`ANTI CLUSTER CROSS DISTRIBUTE EXCEPT FULL GROUP HAVING INNER INTERSECT JOIN LATERAL LEFT
	LIMIT MINUS NATURAL OFFSET ORDER PIVOT QUALIFY RIGHT SEMI SORT TABLESAMPLE UNION UNPIVOT WHERE WINDOW`)

func (p *parser) end() {
	if first := p.tok; first.isName() && !slices.ContainsFunc(clauses, first.is) {
		p.accept("AS")
		if p.advance(); !slices.ContainsFunc(clauses, p.tok.is) {
			p.fail(first.at, "an alias for the table is not supported")
		}
	}
	if p.tok.is(",") {
		p.fail(p.tok.at, "a JOIN with a second table is not supported")
	}
	for p.tok.is(";") {
		p.advance()
	}
	if p.tok.kind != tokenEnd {
		p.refuse(p.tok, "the end of the statement")
	}
}

func (p *parser) alias(value *syntax) token {
	explicit := p.accept("AS")
	if !explicit && (p.tok.is(",") || p.tok.is("FROM")) {
		p.fail(value.at, "an expression without AS and a name is not supported")
	}
	name := p.advance()
	// Without AS, a word that more follows is an operator, such as LIKE or IS.
	if !name.isName() || !explicit && !p.tok.is(",") && !p.tok.is("FROM") {
		p.refuse(name, "AS and a name")
	}
	p.checkName(name)
	return name
}

func (p *parser) checkName(name token) {
	if name.text == "" {
		p.fail(name.at, "an empty name is not supported")
	} else if strings.Contains(name.text, table) && !p.tok.is(".") {
		p.fail(name.at, "%s in a name is not supported, since Spark puts a random name there", table)
	}
}

// keywords has the words that start an expression of another kind than a column or a call.
var keywords = strings.Fields("ALL BOTH CASE DISTINCT FALSE FROM INTERVAL LEADING NOT TRAILING TRUE")

func (p *parser) expression(depth int) *syntax {
	s := &syntax{token: p.advance()}
	switch {
	case depth > maxDepth:
		p.fail(s.at, "nesting deeper than %d is not supported", maxDepth)
	case s.kind == tokenString:
	case s.kind == tokenNumber:
		p.checkNumber(s.token)
	case (s.is("-") || s.is("+")) && p.tok.kind == tokenNumber:
		p.checkNumber(p.tok)
		s.kind, s.text = tokenNumber, s.text+p.advance().text
	case s.is("("):
		s = p.expression(depth + 1)
		p.expect(")")
	case s.is("SELECT"):
		p.fail(s.at, "a subquery is not supported")
	case s.is("*"):
		p.fail(s.at, "* is not supported anywhere but right after SELECT")
	case !s.isName() || slices.ContainsFunc(keywords, s.is):
		p.refuse(s.token, "a column, a literal or a function")
	case p.tok.kind == tokenString:
		p.fail(s.at, "a literal of type %.40s is not supported", strings.ToUpper(s.text))
	case p.accept("("):
		p.call(s, depth)
	default:
		p.checkName(s.token)
	}
	return s
}

// call reads the arguments of s and the closing parenthesis.
func (p *parser) call(s *syntax, depth int) {
	name := strings.ToLower(s.text)
	f, ok := functions[name]
	if !ok {
		p.fail(s.at, "the function %.40q is not supported; there are %s", s.text, functionNames())
	}
	s.text, s.isCall = name, true
	for more := !p.tok.is(")"); more && p.err == nil; more = p.accept(",") {
		s.args = append(s.args, p.expression(depth+1))
	}
	if p.expect(")"); len(s.args) < f.least || len(s.args) > f.most {
		p.fail(s.at, "%s with %d arguments is not supported; write %s", name, len(s.args), f.usage)
	}
	if p.err != nil || f.op != opReplace || s.args[1].kind != tokenString {
		return
	}
	if err := p.compile(s); err != nil {
		p.fail(s.at, "regexp_replace: %w", err)
	}
}

// compile checks the literal pattern of a regexp_replace, and keeps it if the replacement is a literal too.
func (p *parser) compile(s *syntax) error {
	replacement, literal := "", s.args[2].kind == tokenString
	if literal {
		replacement = s.args[2].text
	}
	re, err := regex.CompileReplacement(s.args[1].text, replacement)
	if err != nil {
		return err
	}
	if p.cost += re.Cost(); p.cost > regex.MaxCost {
		return regex.ErrTooCostly
	}
	if literal {
		s.compiled = re
	}
	return nil
}

// number matches the integers and decimals that a float64 holds as Spark would convert them.
var number = regexp.MustCompile(`^(\d{1,15}|(\d{1,15}\.\d{0,20}|\.\d{1,20})|(\d+\.?\d*|\.\d+)[eE][+-]?\d+)$`)

func (p *parser) checkNumber(t token) {
	if _, err := strconv.ParseFloat(t.text, 64); err != nil || !number.MatchString(t.text) {
		p.fail(t.at, "the number %.40s is not supported (put a name that starts with a digit in backquotes)", t.text)
	}
}
