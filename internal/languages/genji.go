package languages

import "github.com/exprsql/exprsql/lang/genji"

func init() { all["genji"] = Language{Parse: genji.ParseExpr[string], Documents: true} }
