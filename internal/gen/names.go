package gen

import (
	"fmt"
	"go/token"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var initialisms = strings.Fields(`ACL API ASCII CPU CSS CSV DB DNS EOF GID GUID HTML HTTP HTTPS ID IP ISBN JSON MD5 PDF QPS RAM RPC
	SHA SKU SLA SMS SMTP SQL SSH TCP TLS TTL UDP UI UID URI URL UTC UTF8 UUID VM XML XSRF XSS`)

// symbols are read aloud in a name, so that A+ and A- differ.
var symbols = map[rune]string{
	'+': "plus", '-': "minus", '<': "less", '>': "greater", '=': "equal", '!': "not",
	'%': "percent", '#': "hash", '*': "star", '&': "and",
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// words splits a name at its punctuation and where lower case turns to upper.
func words(name string) []string {
	runes := slices.DeleteFunc([]rune(name), unicode.IsMark) // no identifier can hold one
	var b strings.Builder
	for i, r := range runes {
		hyphen := r == '-' && i > 0 && i+1 < len(runes) && isWordRune(runes[i-1]) && isWordRune(runes[i+1])
		switch {
		case hyphen:
			b.WriteByte(' ')
		case !isWordRune(r):
			b.WriteString(" " + symbols[r] + " ")
		case i > 0 && unicode.IsUpper(r) && startsWord(runes[i-1], runes[i+1:]):
			b.WriteString(" " + string(r))
		default:
			b.WriteRune(r)
		}
	}
	return strings.Fields(b.String())
}

// startsWord reports whether a capital starts a word, as the I of userId and
// the S of HTTPStatus do, and the D of IDs does not.
func startsWord(before rune, after []rune) bool {
	return unicode.IsLower(before) || len(after) > 0 && unicode.IsLower(after[0]) && string(after) != "s"
}

// camel spells name as the rest of an identifier.
func camel(name string) string {
	var out string
	for _, word := range words(name) {
		first, size := utf8.DecodeRuneInString(word)
		if last, _ := utf8.DecodeLastRuneInString(out); unicode.IsDigit(last) && unicode.IsDigit(first) {
			out += "_" // 1.5 is not 15
		}
		switch upper := strings.ToUpper(word); {
		case slices.Contains(initialisms, upper):
			out += upper
		case upper == "IDS" || upper == "URLS":
			out += strings.TrimSuffix(upper, "S") + "s"
		default:
			out += string(unicode.ToUpper(first)) + strings.ToLower(word[size:])
		}
	}
	switch {
	case name == "":
		return "Empty"
	case out == "":
		return "X"
	}
	return out
}

// exported spells name as an exported identifier.
func exported(name string) string {
	id := camel(name)
	if !token.IsExported(id) {
		return "X" + id
	}
	return id
}

// A wish asks for an identifier.
type wish struct {
	result *string
	name   string // the first choice
	suffix string // makes the second choice
	source string // what is being named, as the catalog spells it
}

// choice returns the nth choice of w, which depends on no other wish.
func (w wish) choice(n int) string {
	switch n {
	case 0:
		return w.name
	case 1:
		return w.name + w.suffix
	case 2:
		return w.name + "_" + strings.Map(func(r rune) rune {
			if isWordRune(r) {
				return r
			}
			return '_'
		}, w.source)
	}
	return fmt.Sprintf("%s_%08x", w.name, crc32.ChecksumIEEE([]byte(w.source)))
}

// A scope is the set of identifiers that are taken.
type scope map[string]bool

// grant gives each wish its first choice that is free and that no other wants.
// An identifier that two want goes to neither: were it to pass from one column
// to a newer one, the code that uses it would compile and read the wrong column.
func (s scope) grant(wishes []wish) {
	const choices = 4
	for n := range choices {
		wanted := map[string]int{}
		for _, w := range wishes {
			wanted[w.choice(n)]++
		}
		wishes = slices.DeleteFunc(wishes, func(w wish) bool {
			*w.result = w.choice(n)
			return wanted[*w.result] == 1 && !s[*w.result]
		})
		for name := range wanted {
			s[name] = true
		}
	}
	for _, w := range wishes { // alike in every way, as a set's repeated member is
		for s[*w.result] {
			*w.result += "_"
		}
		s[*w.result] = true
	}
}
