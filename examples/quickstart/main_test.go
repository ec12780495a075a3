package main

import (
	"strings"
	"testing"
)

func TestDemo(t *testing.T) {
	var out strings.Builder
	if err := withShop(t.Context(), "", func(s shop) error { return demo(t.Context(), &out, s.dsn) }); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"GROUP BY `customers`.`name`", "Harbour Bakery  220.3", "`orders`.`total` > ?", "410.75"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the output lacks %q:\n%s", want, out.String())
		}
	}
}
