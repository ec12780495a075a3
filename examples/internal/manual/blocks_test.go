package manual

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strings"
)

// A block is the Go between two fences.
type block struct {
	page  string
	line  int // of its first line
	code  string
	given string // by the comment before it
}

var (
	opening = regexp.MustCompile("(?im)(?:^<!-- go: (.*) -->\n)?^[ >]*(?:```+|~~~+) *go(?:lang)?\\b.*\n")
	closing = regexp.MustCompile("(?m)^[ >]*(?:```+|~~~+) *$")
	imports = regexp.MustCompile(`^(?:\s*import (?:\([^)]*\)|[^\n;]*);?)*`)
)

func blocksOf(page, text string) (blocks []block, err error) {
	for _, at := range opening.FindAllStringSubmatchIndex(text, -1) {
		b, rest := block{page: page, line: 1 + strings.Count(text[:at[1]], "\n")}, text[at[1]:]
		end := closing.FindStringIndex(rest)
		if end == nil {
			return nil, fmt.Errorf("%s:%d: the block has no end", page, b.line)
		}
		if b.code = rest[:end[0]]; at[2] >= 0 {
			b.given = text[at[2]:at[3]]
		}
		blocks = append(blocks, b)
	}
	return blocks, nil
}

// parse makes a file of b, with its statements in a function or else its declarations at the top.
func (b block) parse(files *token.FileSet) (*ast.File, error) {
	at := func(line int) string { return fmt.Sprintf("\n//line %s:%d\n", b.page, max(line, 1)) }
	givenImports, ownImports := imports.FindString(b.given), imports.FindString(b.code)
	head := "package snippet" + at(b.line-2) + givenImports + at(b.line) + ownImports + "\n"
	given := at(b.line-2) + b.given[len(givenImports):] + "\n"
	own := at(b.line+strings.Count(ownImports, "\n")) + b.code[len(ownImports):]

	file, asStatements := parser.ParseFile(files, "", head+"func _() error {"+given+"{"+own+"}\nreturn nil }", 0)
	if asStatements == nil {
		return file, nil
	}
	file, asDeclarations := parser.ParseFile(files, "", head+given+own, 0)
	if asDeclarations != nil {
		return nil, fmt.Errorf("the block is neither statements (%w) nor declarations (%w)", asStatements, asDeclarations)
	}
	return file, nil
}
