package languages

import "github.com/exprsql/exprsql/lang/sqlpp"

func init() { all["sqlpp"] = Language{Parse: sqlpp.ParseExpr[string], Documents: true} }
