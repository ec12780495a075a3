package languages

import "github.com/exprsql/exprsql/lang/htsql"

func init() { all["htsql"] = Language{Parse: htsql.ParseExpr[string]} }
