// Package parquet lets a program read logs in Parquet files. Import it for that effect:
//
//	import _ "github.com/rulerunner/rulerunner/parquet"
//
// A program that does not import it does not compile the Parquet library.
package parquet

import (
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/parquet"
)

func init() { format.ReadParquet = parquet.Read }
