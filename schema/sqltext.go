package schema

import (
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// This file reads and writes SQL as a catalog holds it: names in backticks,
// and strings in single quotes, with backslash escapes.

var token = regexp.MustCompile("(?s)`(?:[^`]|``)*`" + `|"(?:[^"]|"")*"|[xXbB]?'(?:[^'\\]|''|\\.)*'|[\w$]+|\s+|.`)

// tokens cuts SQL into names, strings, words, runs of space and single signs.
func tokens(sql string) []string { return token.FindAllString(sql, -1) }

func quoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// nameOf returns the name that a token spells, with quotes or without.
func nameOf(token string) string {
	if len(token) > 1 && (token[0] == '`' || token[0] == '"') {
		return strings.ReplaceAll(token[1:len(token)-1], token[:1]+token[:1], token[:1])
	}
	return token
}

var (
	escapes   = strings.NewReplacer(`'`, `''`, `\`, `\\`, "\n", `\n`, "\r", `\r`, "\x00", `\0`, "\x1a", `\Z`)
	unescapes = strings.NewReplacer(`''`, `'`, `\\`, `\`, `\n`, "\n", `\r`, "\r", `\0`, "\x00", `\Z`, "\x1a",
		`\t`, "\t", `\b`, "\b", `\%`, `\%`, `\_`, `\_`, `\`, "")
)

func quote(text string) string { return "'" + escapes.Replace(text) + "'" }

func quoteBytes(data string) string { return "x'" + hex.EncodeToString([]byte(data)) + "'" }

// unquote returns the value of a token that is a string, in hexadecimal or not.
func unquote(token string) (value string, ok bool) {
	prefix, rest, _ := strings.Cut(token, "'")
	body, closed := strings.CutSuffix(rest, "'")
	if strings.EqualFold(prefix, "x") {
		data, err := hex.DecodeString(body)
		return string(data), closed && err == nil
	}
	return unescapes.Replace(body), closed && prefix == ""
}

// withBackticks respells the names in an expression that MariaDB printed under ANSI_QUOTES.
func withBackticks(sql string) string {
	list := tokens(sql)
	for i, token := range list {
		if token[0] == '"' {
			list[i] = quoteName(nameOf(token))
		}
	}
	return strings.Join(list, "")
}

// fromMySQL recovers an expression from MySQL's information_schema, which
// escapes it once more and shows each of its bytes as a character. The
// _utf8mb4 that MySQL puts before a string goes, as MariaDB garbles such strings.
func fromMySQL(listed string) string {
	list := tokens(unescapes.Replace(listed))
	for i, token := range list {
		var data []byte
		for _, r := range token {
			data = append(data, byte(r))
		}
		value, isString := unquote(string(data))
		switch {
		case token == "_utf8mb4", token == "_utf8mb3" && tokenAt(list, i+3) != "collate":
			list[i] = only(!strings.HasPrefix(tokenAt(list, i+1), "'"), token)
		case strings.ContainsFunc(token, func(r rune) bool { return r > 0xFF }):
		case utf8.Valid(data):
			list[i] = string(data)
		case isString && hasForeignCharset(list, i):
			list[i] = " " + quoteBytes(value)
		}
	}
	return strings.Join(list, "")
}

// hasForeignCharset reports whether a word such as _latin1 comes before list[i].
func hasForeignCharset(list []string, i int) bool {
	return i > 0 && strings.HasPrefix(list[i-1], "_") && !strings.HasPrefix(list[i-1], "_utf8")
}

var spelledByte = regexp.MustCompile(`x[89A-F][0-9A-F]`)

// mayBeGarbled reports whether a string in sql holds mark, which the server
// shows for a character that it cannot, or its spelling of a byte above ASCII.
func mayBeGarbled(sql, mark string) bool {
	list := tokens(sql)
	for i, token := range list {
		if token[0] == '\'' && (strings.Contains(token, mark) || hasForeignCharset(list, i) && spelledByte.MatchString(token)) {
			return true
		}
	}
	return false
}

// follows reports whether one of words comes before list[i], apart from space and opening brackets.
func follows(list []string, i int, words ...string) bool {
	for _, token := range slices.Backward(list[:i]) {
		if token != "(" && strings.TrimSpace(token) != "" {
			return slices.Contains(words, strings.ToLower(token))
		}
	}
	return false
}

// tokenAt returns list[i], or "" past either end.
func tokenAt(list []string, i int) string {
	if i < 0 || i >= len(list) {
		return ""
	}
	return list[i]
}

// unqualified removes a database's name from a select that a server printed,
// and leaves an alias of the same name alone.
func unqualified(sql, database string) string {
	list := tokens(sql)
	var b strings.Builder
	for i := 0; i < len(list); i++ {
		if list[i] == quoteName(database) && tokenAt(list, i+1) == "." && tokenAt(list, i-1) != "." {
			if next := tokenAt(list, i+3); next == "." || next == "(" || follows(list, i, "from", "join", "straight_join") {
				i++
				continue
			}
		}
		b.WriteString(list[i])
	}
	return b.String()
}

// sourcesOf returns the names in a select that stand where a table can.
func sourcesOf(sql string) []string {
	var names []string
	list := tokens(sql)
	for i, token := range list {
		if tokenAt(list, i+1) != "." && follows(list, i, "from", "join", "straight_join", ",") {
			names = append(names, nameOf(token))
		}
	}
	return names
}
