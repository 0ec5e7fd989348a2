package xquery_test

import (
	"context"
	"fmt"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/xquery"
)

func Example() {
	file := &source.File{Path: "squares.xq", Text: `for $i in 1 to 4 return $i * $i`}
	program, err := xquery.Compile(file, xquery.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(xquery.Run(context.Background(), program, xquery.Inputs{}))
	// Output: [1 4 9 16] <nil>
}
