package driver

import (
	"fmt"
	"os"

	"github.com/exprsql/exprsql/internal/jsontree"
	"github.com/exprsql/exprsql/lang/mwater"
	"github.com/exprsql/exprsql/schema"
)

// loadCatalog reads a catalog file. For mWater that can be a schema of its own.
func loadCatalog(path string, language Language) (*schema.Catalog, error) {
	if language != MWater {
		return schema.Load(path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("catalog: %w", err)
	}
	parse := mwater.ParseSchema
	if root, err := jsontree.Parse(string(data)); err == nil && root.Get("tables").IsNil() {
		parse = schema.Parse
	}
	catalog, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("catalog %s: %w", path, err)
	}
	return catalog, nil
}
