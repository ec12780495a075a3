package main

import (
	"context"
	"fmt"
)

func Example() {
	ctx := context.Background()
	if err := withShop(ctx, "", func(s shop) error { return demo(ctx, s.dsn) }); err != nil {
		fmt.Println(err)
	}
	// Output:
}
