package gen

import (
	"encoding/json"
	"slices"
)

// A described is any object of a catalog file, read for its comment alone.
type described struct {
	Name, Desc                string
	Groups, Databases, System []described
	Fields, Parameters        []described
}

// A subject is a column, or with an empty column, a table.
type subject struct{ table, column string }

// readComments returns the comments in a catalog file.
func readComments(file []byte) (map[subject]string, error) {
	var root described
	if err := json.Unmarshal(file, &root); err != nil {
		return nil, err
	}
	comments := map[subject]string{}
	root.collect("", comments)
	return comments, nil
}

func (d described) collect(prefix string, comments map[subject]string) {
	for _, child := range slices.Concat(d.Groups, d.Databases, d.System) {
		path := prefix + child.Name
		for _, column := range slices.Concat(child.Fields, child.Parameters) {
			comments[subject{path, ""}], comments[subject{path, column.Name}] = child.Desc, column.Desc
		}
		child.collect(path+".", comments)
	}
}
