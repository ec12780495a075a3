package gen

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// FileName is the name of the generated file. Taking none from a table keeps
// clear of the suffixes, such as _test and _linux, that mean something to Go.
const FileName = "exprsql.gen.go"

// Write puts source, a file of the package pkg, in dir, which it creates if need
// be. It replaces what gen wrote there before, under any name, and nothing else.
// The file is replaced whole or not at all, and is not touched if it is up to date.
func Write(dir, pkg string, source []byte) error {
	stale, err := survey(dir, pkg)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, FileName)
	if old, err := os.ReadFile(path); err != nil || !bytes.Equal(old, source) {
		if err := replace(path, source); err != nil {
			return err
		}
	}
	for _, path := range stale {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

// survey returns the generated files in dir that have another name than
// FileName, or an error if the file cannot go there.
func survey(dir, pkg string) (stale []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		var content []byte
		if entry.Type().IsRegular() && strings.HasSuffix(name, ".go") {
			if content, err = os.ReadFile(path); err != nil {
				return nil, err
			}
		}
		switch generated, isOurName := bytes.HasPrefix(content, []byte(header)), strings.EqualFold(name, FileName); {
		case isOurName && !generated:
			return nil, fmt.Errorf("%s was not written by exprsql gen; move it away", path)
		case generated && !isOurName:
			stale = append(stale, path)
		case !generated && content != nil:
			if other := packageOf(dir, name, content); other != "" && other != pkg {
				return nil, fmt.Errorf("%s is in package %s, not %s", path, other, pkg)
			}
		}
	}
	return stale, nil
}

// packageOf returns the package of a file that go build would compile, or "".
func packageOf(dir, name string, content []byte) string {
	if built, err := build.Default.MatchFile(dir, name); err != nil || !built || strings.HasSuffix(name, "_test.go") {
		return ""
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.PackageClauseOnly)
	if err != nil {
		return ""
	}
	return file.Name.Name
}

func replace(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), ".exprsql-"+rand.Text())
	err := os.WriteFile(draft, content, 0o666)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
	}
	return err
}
