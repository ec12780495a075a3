package languages

import "github.com/exprsql/exprsql/lang/mwater"

func init() { all["mwater"] = Language{Parse: mwater.ParseExpr[string], JSON: true} }
